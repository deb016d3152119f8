"""The energy of a configuration, and its gradient."""

from typing import Any, NamedTuple

import numpy as np

from gpkg._kernels.compiler import by_first_type
from gpkg._kernels.listed import listed_energy
from gpkg._kernels.members import lift, make_tangent, unlift
from gpkg._kernels.orbits import confine, expand
from gpkg._kernels.tiled import tiled_energy
from gpkg._types import Array


class Layout(NamedTuple):
    """How the R points that move make up a configuration."""

    parts: int
    # Whether overlaps are inner products of lifted members.
    lifted: bool
    constant_modulus: bool
    # Members that do not move, lifted if the others are; and whether only they repel.
    anchors: Array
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

    The list numbers the anchors after the points that move.
    """

    parts: int
    lifted: bool
    constant_modulus: bool
    anchors: Array
    pairs: Array


def energy_and_gradient(
    layout: Any, model: Any, points: Array, level: float, power: int
) -> tuple[float, float, Array]:
    """Σ excess^power and Σ excess^(power − 1) over the pairs, and the first's gradient / power."""
    version = _over_list if isinstance(layout, ListedLayout) else _over_tiles
    return version(layout, model, points, level, power)


def _over_tiles(
    layout: Any, model: Any, points: Array, level: float, power: int
) -> tuple[float, float, Array]:
    members = points
    if layout.table.size:
        members = expand(points, layout.table, layout.offsets, layout.sizes)
    parts = layout.parts
    if layout.lifted:
        members, parts = lift(members, parts), 1
    gradient = np.zeros((len(members), points.shape[1], members.shape[2]))
    energy, total = 0.0, 0.0
    for side in range(2):
        among_movers = side == 0
        columns = members if among_movers else layout.anchors
        if columns.size and not (among_movers and layout.probing):
            sums = tiled_energy(
                model,
                members,
                columns,
                layout.sizes,
                among_movers,
                parts,
                level,
                power,
                gradient,
                layout.scratch,
            )
            share = 0.5 if among_movers else 1.0  # a pair of movers is met from both ends
            energy, total = energy + share * sums[0], total + share * sums[1]
    if layout.lifted:
        gradient = unlift(gradient, points, layout.parts)
    make_tangent(gradient, points, layout.parts, layout.constant_modulus)
    if layout.table.size:
        confine(gradient, layout.projectors, layout.confined_to)
    return energy, total, gradient


def _over_list(
    layout: Any, model: Any, points: Array, level: float, power: int
) -> tuple[float, float, Array]:
    members, parts = points, layout.parts
    if layout.lifted:
        members, parts = lift(members, parts), 1
    if layout.anchors.size:
        members = np.concatenate((members, layout.anchors), axis=1)
    gradient = np.zeros(members.shape)
    energy, total = listed_energy(model, members, layout.pairs, parts, level, power, gradient)
    if layout.anchors.size:
        gradient = gradient[:, : points.shape[1]].copy()
    if layout.lifted:
        gradient = unlift(gradient, points, layout.parts)
    make_tangent(gradient, points, layout.parts, layout.constant_modulus)
    return energy, total, gradient


by_first_type(energy_and_gradient, {Layout: _over_tiles, ListedLayout: _over_list})
