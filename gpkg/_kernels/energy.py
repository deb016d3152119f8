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


class Layout(NamedTuple):
    """How the R points that move make up a configuration."""

    parts: int
    # Whether overlaps are inner products of lifted members.
    lifted: bool
    constant_modulus: bool
    # Members that do not move, as columns, lifted if the others are; and whether only they repel.
    anchors: Array
    anchor_count: int
    probing: bool
    # Each point's orbit, as `expand` and `confine` take it. With no symmetry every size is 1.
    sizes: Array
    offsets: Array
    table: Array
    projectors: Array
    confined_to: Array
    scratch: Array


class ListedLayout(NamedTuple):
    """Like `Layout` with no symmetry, but only the pairs (P, 2) on a list repel.

    The list numbers the anchors after the padded columns that move.
    """

    parts: int
    lifted: bool
    constant_modulus: bool
    anchors: Array
    pairs: Array


def with_pairs(layout: Layout, pairs: Array) -> ListedLayout:
    """The layout for these pairs alone, in which anchors are numbered right after the points."""
    count = len(layout.sizes)
    renumbered = pairs + np.uint32(padded(count) - count) * (pairs >= count)
    return ListedLayout(*layout[:4], renumbered)


def energy_and_gradient(
    layout: Any, model: Any, columns: Array, level: float, power: int
) -> tuple[float, float, Array]:
    """Σ excess^power and Σ excess^(power − 1) over the pairs, and the first's gradient / power."""
    version = _over_list if isinstance(layout, ListedLayout) else _over_tiles
    return version(layout, model, columns, level, power)


def _over_tiles(
    layout: Any, model: Any, columns: Array, level: float, power: int
) -> tuple[float, float, Array]:
    parts, count = layout.parts, len(layout.sizes)
    movers = members = lift(columns, parts) if layout.lifted else columns
    if layout.table.size:
        points = expand(to_points(columns, count), layout.table, layout.offsets, layout.sizes)
        members, count = to_columns(points), points.shape[1]
        members = lift(members, parts) if layout.lifted else members
    gradient = np.zeros(movers.shape)
    energy, total = 0.0, 0.0
    for side in range(2):
        among_movers = side == 0
        others = count * (not layout.probing) if among_movers else layout.anchor_count
        if others:
            sums = tiled_energy(
                model,
                members if among_movers else layout.anchors,
                others,
                movers,
                layout.sizes,
                among_movers,
                1 if layout.lifted else parts,
                level,
                power,
                gradient,
                layout.scratch,
            )
            share = 0.5 if among_movers else 1.0  # a pair of movers is met from both ends
            energy, total = energy + share * sums[0], total + share * sums[1]
    if layout.lifted:
        gradient = unlift(gradient, columns, parts)
    make_tangent(gradient, columns, parts, layout.constant_modulus)
    if layout.table.size:
        confine(gradient, layout.projectors, layout.confined_to)
    return energy, total, gradient


def _over_list(
    layout: Any, model: Any, columns: Array, level: float, power: int
) -> tuple[float, float, Array]:
    members, parts, width = columns, layout.parts, columns.shape[2]
    if layout.lifted:
        members, parts = lift(members, parts), 1
    if layout.anchors.size:
        members = np.concatenate((members, layout.anchors), axis=2)
    energy, total, gradient = listed_energy(
        model, members, layout.pairs, parts, level, power, width
    )
    if layout.lifted:
        gradient = unlift(gradient, columns, layout.parts)
    make_tangent(gradient, columns, layout.parts, layout.constant_modulus)
    return energy, total, gradient


by_first_type(energy_and_gradient, {Layout: _over_tiles, ListedLayout: _over_list})
