"""Steps on each member alone.

Outside the kernels, members are *points*: real arrays (K, N, D), in which vector k of member n is
`points[k, n]`. In a complex field D = 2d, and real and imaginary parts alternate. `parts` is 1 for
real and 2 for complex. Kernels hold them as *columns* (K, D, padded(N)), so that one step serves
eight members. The padding is zero, and stays so.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpkg._kernels.compiler import helper, in_kernels, kernel
from gpkg._kernels.lanes import WIDTH, Lanes, broadcast, in_lanes, root
from gpkg._types import Array

# The sets of members that kernels know: orthonormal bases, and entries of one magnitude.
ORTHONORMAL, UNIMODULAR = range(2)


class InterpretedSet(NamedTuple):
    """Any other set of members, by Python functions that do what ours of the same names do."""

    retract: Callable[[Array], None]
    make_tangent: Callable[[Array, Array], None]


@helper
def padded(count: int) -> int:
    """The length of a row that holds `count` numbers in whole lanes."""
    blocks = -(-count // WIDTH)
    # Long rows a power of two apart would compete for the same few lines of the cache.
    return WIDTH * (blocks | 1 if blocks > 16 else blocks)


@kernel
def transpose(source: Array, out: Array) -> None:
    """Set out[k, n, m] to source[k, m, n], wherever both exist."""
    rows, columns = min(source.shape[2], out.shape[1]), min(source.shape[1], out.shape[2])
    for k in range(len(source)):
        for first in range(0, columns, 64):  # a strip at a time, for the cache's sake
            for n in range(rows):
                for m in range(np.uint64(first), np.uint64(min(first + 64, columns))):
                    out[k, n, m] = source[k, m, n]


@helper
def transposed(source: Array, rows: int, columns: int) -> Array:
    """An array (K, m, n) transposed, then cut or padded with zeros to (K, rows, columns)."""
    result = np.zeros((len(source), rows, columns))
    transpose(source, result)
    return result


@helper
def to_columns(points: Array) -> Array:
    return transposed(points, points.shape[2], padded(points.shape[1]))


@helper
def to_points(columns: Array, count: int) -> Array:
    return transposed(columns, count, columns.shape[1])


@kernel
def _remove_along(vectors: Lanes, k: int, units: Lanes, j: int, parts: int) -> None:
    """For every member, take from its vector k the part along its unit vector j."""
    _, D, blocks = vectors.shape
    for n in range(blocks):
        real = imaginary = broadcast(0.0)
        for a in range(D):
            real += units[j, a, n] * vectors[k, a, n]
        if parts == 2:
            for a in range(0, D, 2):
                u, v = units[j, a, n], units[j, a + 1, n]
                imaginary += u * vectors[k, a + 1, n] - v * vectors[k, a, n]
            for a in range(0, D, 2):
                vectors[k, a, n] += imaginary * units[j, a + 1, n]
                vectors[k, a + 1, n] -= imaginary * units[j, a, n]
        for a in range(D):
            vectors[k, a, n] -= real * units[j, a, n]


@kernel
def _retract(columns: Array, parts: int, member_set: int) -> None:
    """Make each member orthonormal by Gram–Schmidt, or give all its entries one magnitude."""
    members = in_lanes(columns)
    K, D, blocks = members.shape
    width = 2 if member_set == UNIMODULAR else D
    length = math.sqrt(width / D)
    for k in range(K):
        for j in range(k):
            _remove_along(members, k, members, j, parts)
        for n in range(blocks):
            for first in range(0, D, width):
                total = broadcast(1e-300)
                for a in range(first, first + width):
                    total += members[k, a, n] * members[k, a, n]
                scale = length / root(total)
                for a in range(first, first + width):
                    members[k, a, n] *= scale


@kernel
def _make_tangent(gradient: Array, columns: Array, parts: int, member_set: int) -> None:
    slopes, members = in_lanes(gradient), in_lanes(columns)
    K, D, blocks = members.shape
    if member_set == UNIMODULAR:
        for a in range(0, D, 2):
            for n in range(blocks):
                u, v = members[0, a, n], members[0, a + 1, n]
                turn = (u * slopes[0, a + 1, n] - v * slopes[0, a, n]) * (D / 2)
                slopes[0, a, n], slopes[0, a + 1, n] = 0.0 - v * turn, u * turn
        return
    for k in range(K):
        for j in range(K):
            _remove_along(slopes, k, members, j, parts)


def retract(columns: Array, parts: int, member_set: int | InterpretedSet) -> None:
    """Bring each member back into its set."""
    if isinstance(member_set, InterpretedSet):
        member_set.retract(columns)
    else:
        _retract(columns, parts, member_set)


def make_tangent(
    gradient: Array, columns: Array, parts: int, member_set: int | InterpretedSet
) -> None:
    """Keep only the part of a gradient along which members can move."""
    if isinstance(member_set, InterpretedSet):
        member_set.make_tangent(gradient, columns)
    else:
        _make_tangent(gradient, columns, parts, member_set)


in_kernels(retract, lambda columns, parts, member_set: _retract(columns, parts, member_set))
in_kernels(
    make_tangent,
    lambda gradient, columns, parts, member_set: _make_tangent(
        gradient, columns, parts, member_set
    ),
)


@kernel
def times_i(columns: Array) -> Array:
    """Complex members, with each vector multiplied by i."""
    result = np.empty(columns.shape)
    members, turned = in_lanes(columns), in_lanes(result)
    K, D, blocks = members.shape
    for k in range(K):
        for a in range(0, D, 2):
            for n in range(blocks):
                turned[k, a, n], turned[k, a + 1, n] = 0.0 - members[k, a + 1, n], members[k, a, n]
    return result
