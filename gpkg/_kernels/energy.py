"""The energy of a configuration, and its gradient."""

from typing import Any, NamedTuple

import numpy as np

from gpkg._kernels.compiler import by_first_type
from gpkg._kernels.lifting import lift, unlift
from gpkg._kernels.listed import listed_energy
from gpkg._kernels.members import make_tangent, padded, to_columns, to_points
from gpkg._kernels.orbits import confine, expand
from gpkg._kernels.tiled import tiled_energy
from gpkg._types import Array


class Arrangement(NamedTuple):
    """How the R points that move make up a configuration."""

    parts: int
    # Whether overlaps are inner products of lifted members.
    lifted: bool
    # The set that each point stays in, as `retract` takes it.
    member_set: Any
    # Members that do not move, as columns, lifted if the others are; and whether only they repel.
    fixed: Array
    fixed_count: int
    probing: bool
    # Each point's orbit, as `expand` and `confine` take it. With no symmetry every size is 1.
    sizes: Array
    offsets: Array
    table: Array
    projectors: Array
    confined_to: Array
    scratch: Array


class ListedArrangement(NamedTuple):
    """Like `Arrangement` with no symmetry, but only the pairs (P, 2) on a list repel.

    The list numbers the fixed members after the padded columns that move.
    """

    parts: int
    lifted: bool
    member_set: int
    fixed: Array
    pairs: Array


def with_pairs(arrangement: Arrangement, pairs: Array) -> ListedArrangement:
    """The arrangement for these pairs alone, which number fixed members right after the points."""
    count = len(arrangement.sizes)
    renumbered = pairs + np.uint32(padded(count) - count) * (pairs >= count)
    return ListedArrangement(*arrangement[:4], renumbered)


def energy_and_gradient(
    arrangement: Any, model: Any, columns: Array, threshold: float, power: int
) -> tuple[float, float, Array]:
    """Σ excess^power and Σ excess^(power − 1) over the pairs, and the first's gradient / power."""
    version = _over_list if isinstance(arrangement, ListedArrangement) else _over_tiles
    return version(arrangement, model, columns, threshold, power)


def _over_tiles(
    arrangement: Any, model: Any, columns: Array, threshold: float, power: int
) -> tuple[float, float, Array]:
    parts, count = arrangement.parts, len(arrangement.sizes)
    free = members = lift(columns, parts) if arrangement.lifted else columns
    if arrangement.table.size:
        points = expand(
            to_points(columns, count), arrangement.table, arrangement.offsets, arrangement.sizes
        )
        members, count = to_columns(points), points.shape[1]
        members = lift(members, parts) if arrangement.lifted else members
    gradient = np.zeros(free.shape)
    energy, total = 0.0, 0.0
    for side in range(2):
        among_free = side == 0
        others = count * (not arrangement.probing) if among_free else arrangement.fixed_count
        if others:
            sums = tiled_energy(
                model,
                members if among_free else arrangement.fixed,
                others,
                free,
                arrangement.sizes,
                among_free,
                1 if arrangement.lifted else parts,
                threshold,
                power,
                gradient,
                arrangement.scratch,
            )
            share = 0.5 if among_free else 1.0  # a pair of free members is met from both ends
            energy, total = energy + share * sums[0], total + share * sums[1]
    if arrangement.lifted:
        gradient = unlift(gradient, columns, parts)
    make_tangent(gradient, columns, parts, arrangement.member_set)
    if arrangement.table.size:
        confine(gradient, arrangement.projectors, arrangement.confined_to)
    return energy, total, gradient


def _over_list(
    arrangement: Any, model: Any, columns: Array, threshold: float, power: int
) -> tuple[float, float, Array]:
    members, parts, width = columns, arrangement.parts, columns.shape[2]
    if arrangement.lifted:
        members, parts = lift(members, parts), 1
    if arrangement.fixed.size:
        members = np.concatenate((members, arrangement.fixed), axis=2)
    energy, total, gradient = listed_energy(
        model, members, arrangement.pairs, parts, threshold, power, width
    )
    if arrangement.lifted:
        gradient = unlift(gradient, columns, arrangement.parts)
    make_tangent(gradient, columns, arrangement.parts, arrangement.member_set)
    return energy, total, gradient


by_first_type(energy_and_gradient, {Arrangement: _over_tiles, ListedArrangement: _over_list})
