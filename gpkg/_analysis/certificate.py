"""A proved interval for the diameter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import acb_mat, arb, ctx

from gpkg._analysis import balls
from gpkg._analysis.balls import Ball, BallMatrix
from gpkg._analysis.screening import cosine_ceilings
from gpkg._analysis.source import Source, opened
from gpkg._geometry.spaces import Space
from gpkg._geometry.tiles import pair_tiles
from gpkg._metrics.base import Metric
from gpkg._metrics.measuring import distances_at
from gpkg._types import Array

_BITS = 256
# Far above the rounding in a metric's few elementary functions.
_SCREEN_MARGIN = 1e-9
# With this many close pairs in a tile, one bound for all of them is tried first.
_CROWD = 100
_NARROW = 5e-13
# The ends are widened by this, and so also hold after printing with 15 decimals.
_PADDING = 1e-14


@dataclass(frozen=True)
class Certificate:
    """A proof that lower ≤ diameter ≤ upper, in the named metric and never squared.

    `pair` gives two members, counted from 0, whose distance lies in the interval.
    """

    metric: str
    lower: float
    upper: float
    pair: tuple[int, int]

    @property
    def width(self) -> float:
        """The length of the interval, which is below 1e-12."""
        return self.upper - self.lower


def certify(
    source: Source,
    space: Space | None = None,
    metric: Metric | str | None = None,
    *,
    layout: str | None = None,
    variable: str | None = None,
    index: int | None = None,
) -> Certificate:
    """Enclose the diameter of the subspaces that the stored numbers span, by ball arithmetic.

    The source is a Packing, or a file with the arguments of `load`. A file's numbers are taken
    exactly as written, before any rounding or normalising.
    """
    packing, exact = opened(source, space, metric, layout, variable, index)
    return certify_parts(packing.space, packing.metric, exact())


def certify_parts(space: Space, metric: Metric, parts: Array) -> Certificate:
    """`certify` for exact numbers given by their parts (N, d, K, 1 or 2)."""
    distance = balls.distance_from_block(space, metric)
    # Orthonormalising K vectors that are nearly dependent costs bits for each of them.
    with ctx.workprec(_BITS + 64 * (space.K - 1)):
        rows = [balls.orthonormal_rows(member) for member in parts]
        columns = [balls.adjoint(member) for member in rows]
        lower, upper, closest = math.inf, math.inf, (0, 1)

        def measure(pair: tuple[int, int]) -> None:
            nonlocal lower, upper, closest
            low, high = _ends(distance(rows[pair[0]] * columns[pair[1]]))
            lower = min(lower, low)
            if high < upper:
                upper, closest = high, pair

        for m, n, cosines, floors in _screened(space, metric, _rounded(space, rows)):
            if floors.min() > upper:
                continue
            i, j = np.unravel_index(floors.argmin(), floors.shape)
            measure((m + int(i), n + int(j)))
            if upper < _NARROW:
                lower = 0.0
                break
            is_close = floors <= upper
            if is_close.sum() > _CROWD:
                # No distance falls when an angle grows, so the largest cosines bound them all.
                floor = _ends(distance(acb_mat(np.diag(cosines[is_close].max(axis=0)).tolist())))[0]
                if floor > upper - _NARROW:
                    lower = min(lower, floor)
                    continue
            for i, j in np.argwhere(is_close):
                if floors[i, j] <= upper:
                    measure((m + int(i), n + int(j)))
    return Certificate(metric.name, max(lower - _PADDING, 0.0), upper + _PADDING, closest)


def _screened(
    space: Space, metric: Metric, bases: Array
) -> Iterator[tuple[int, int, Array, Array]]:
    """For each tile, its corner, ceilings on its cosines and floors on its distances."""
    for m, n, blocks in pair_tiles(bases):
        if m == n and len(blocks) == 1:
            continue
        cosines = cosine_ceilings(space, metric, blocks)
        floors = distances_at(metric, space, np.arccos(cosines)) - _SCREEN_MARGIN
        if m == n:
            floors[np.tri(len(floors), dtype=bool)] = np.inf
        yield m, n, cosines, floors


def _rounded(space: Space, rows: list[BallMatrix]) -> Array:
    """The orthonormal bases (N, d, K) in doubles, each entry the nearest to its ball's middle."""
    entries = [entry for member in rows for entry in member.entries()]
    tiny = arb(2) ** -120
    if not all(entry.rad() < tiny for entry in entries):
        raise ValueError(
            "a proof needs members of full rank, and some of these are too nearly dependent. "
            "Save orthonormal bases, and certify those."
        )
    values = np.array([complex(entry) for entry in entries]).reshape(len(rows), space.K, space.d)
    return np.ascontiguousarray((values if space.is_complex else values.real).swapaxes(1, 2))


def _ends(ball: Ball) -> tuple[float, float]:
    """Doubles on either side of the ball."""
    if not ball.is_finite():
        raise ArithmeticError(f"ball arithmetic gave {ball} for a distance")
    low, high = float(ball.lower()), float(ball.upper())
    return math.nextafter(low, -math.inf), math.nextafter(high, math.inf)
