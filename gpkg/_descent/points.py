"""Between bases (n, d, K) and the real arrays that kernels work on."""

import numpy as np

from gpkg._constraints.members import MemberSet
from gpkg._geometry.spaces import Space
from gpkg._kernels.members import InterpretedSet
from gpkg._types import Array


def to_points(space: Space, bases: Array) -> Array:
    """Bases (n, d, K) as points (K, n, D)."""
    return np.array(bases.transpose(2, 0, 1), space.dtype, order="C").view(np.float64)


def to_bases(space: Space, points: Array) -> Array:
    """Points (K, n, D) as bases (n, d, K)."""
    return np.ascontiguousarray(points).view(space.dtype).transpose(1, 2, 0)


def kernel_set(member_set: MemberSet) -> int | InterpretedSet:
    """The set as kernels take it. One that they do not know runs through its own methods."""
    if member_set.kernel is not None:
        return member_set.kernel
    space = member_set.space

    def read(columns: Array, used: Array) -> Array:
        return to_bases(space, columns[..., used].swapaxes(1, 2))

    def retract(columns: Array) -> None:
        if len(used := _used(columns)):
            nearest = member_set.nearest(read(columns, used))
            columns[..., used] = to_points(space, nearest).swapaxes(1, 2)

    def make_tangent(gradient: Array, columns: Array) -> None:
        used = _used(columns)
        tangents = member_set.tangents(read(columns, used))
        along = np.einsum("nqdk,ndk->nq", tangents.conj(), read(gradient, used)).real
        kept = np.einsum("nq,nqdk->ndk", along, tangents)
        gradient[..., used] = to_points(space, kept).swapaxes(1, 2)

    return InterpretedSet(retract, make_tangent)


def _used(columns: Array) -> Array:
    """The columns that hold members. The padding is zero, and stays so."""
    return np.flatnonzero(columns.any(axis=(0, 1)))
