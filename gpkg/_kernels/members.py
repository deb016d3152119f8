"""Keeping each member of some panels in its set."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from gpkg._kernels.compiler import by_last_type, inlined, leaf
from gpkg._kernels.lanes import Lanes, broadcast, root
from gpkg._kernels.panels import from_panels, to_panels
from gpkg._kernels.phases import FlatSubspaces, flatten, keep_flat
from gpkg._kernels.views import in_lanes
from gpkg._types import Array

# The sets of members that kernels know: orthonormal bases, and entries of one magnitude.
ORTHONORMAL, UNIMODULAR = range(2)


class InterpretedSet(NamedTuple):
    """Any other set of members, by Python functions that do what ours of the same names do."""

    retract: Callable[[Array], None]
    make_tangent: Callable[[Array, Array], None]


KernelSet: TypeAlias = int | FlatSubspaces | InterpretedSet


@inlined
def _remove_along(vector: Lanes, unit: Lanes, parts: int) -> None:
    """Take from a vector its part along a unit vector."""
    real = imaginary = broadcast(0.0)
    if parts == 1:
        for a in range(len(unit)):
            real += unit[a] * vector[a]
        for a in range(len(unit)):
            vector[a] -= real * unit[a]
        return
    for a in range(0, len(unit), 2):
        u, v, x, y = unit[a], unit[a + 1], vector[a], vector[a + 1]
        real, imaginary = real + (u * x + v * y), imaginary + (u * y - v * x)
    for a in range(0, len(unit), 2):
        u, v = unit[a], unit[a + 1]
        vector[a] -= real * u - imaginary * v
        vector[a + 1] -= real * v + imaginary * u


@leaf
def _retract(panels: Array, parts: int, member_set: int) -> None:
    """Make each member orthonormal by Gram–Schmidt, or give all its entries one magnitude."""
    members = in_lanes(panels)
    count, K, D = members.shape
    width = 2 if member_set == UNIMODULAR else D
    length = math.sqrt(width / D)
    for k in range(K):
        for j in range(k):
            for n in range(count):
                _remove_along(members[n, k], members[n, j], parts)
        for n in range(count):
            first = 0
            while first < D:
                total = broadcast(1e-300)
                for a in range(first, first + width):
                    total += members[n, k, a] * members[n, k, a]
                scale = length / root(total)
                for a in range(first, first + width):
                    members[n, k, a] *= scale
                first += width


@leaf
def _make_tangent(gradient: Array, panels: Array, parts: int, member_set: int) -> None:
    slopes, members = in_lanes(gradient), in_lanes(panels)
    count, K, D = members.shape
    if member_set == UNIMODULAR:
        for n in range(count):
            for a in range(0, D, 2):
                u, v = members[n, 0, a], members[n, 0, a + 1]
                turn = (u * slopes[n, 0, a + 1] - v * slopes[n, 0, a]) * (D / 2)
                slopes[n, 0, a], slopes[n, 0, a + 1] = 0.0 - v * turn, u * turn
        return
    for n in range(count):
        for j in range(K):
            for k in range(K):
                _remove_along(slopes[n, k], members[n, j], parts)


def retract(panels: Array, parts: int, member_set: KernelSet) -> None:
    """Bring each member back into its set."""
    if isinstance(member_set, InterpretedSet):
        member_set.retract(panels)
    elif isinstance(member_set, FlatSubspaces):
        flatten(panels, parts, member_set)
    else:
        _retract(panels, parts, member_set)


def make_tangent(gradient: Array, panels: Array, parts: int, member_set: KernelSet) -> None:
    """Keep only the part of a gradient along which members can move."""
    if isinstance(member_set, InterpretedSet):
        member_set.make_tangent(gradient, panels)
    elif isinstance(member_set, FlatSubspaces):
        keep_flat(gradient, panels, parts, member_set)
    else:
        _make_tangent(gradient, panels, parts, member_set)


by_last_type(retract, {FlatSubspaces: flatten}, _retract)
by_last_type(make_tangent, {FlatSubspaces: keep_flat}, _make_tangent)


def retracted(points: Array, parts: int, member_set: KernelSet) -> Array:
    """A copy of the points whose members lie in their set."""
    panels, result = to_panels(points), np.empty(points.shape)
    retract(panels, parts, member_set)
    from_panels(panels, result)
    return result
