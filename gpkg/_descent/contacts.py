"""The overlaps of the pairs in contact, with first and second derivatives.

Each pair has an overlap matrix that must stay below t·I. It is 1×1, except under the spectral
metric, where it is B*B: its largest eigenvalue has a kink just where good packings lie, but the
matrix is smooth. Such matrices are held as real coordinates in an orthonormal `basis`.
"""

import numpy as np
import scipy.sparse

from gpkg._descent.landscape import Landscape
from gpkg._geometry.linalg import adjoint
from gpkg._kernels import models
from gpkg._types import Array

_DIFFERENCE_STEP = 1e-5


class Contacts:
    """A fixed list of pairs (P, 2) among `free` members and the fixed ones after them."""

    def __init__(self, landscape: Landscape, pairs: Array, free: int) -> None:
        self._landscape, self.free = landscape, free
        self.first, self.second = pairs.astype(np.intp).T
        space = landscape.space
        self.basis = _hermitian_basis(
            space.K if landscape.overlap.is_eigenvalue else 1, space.dtype
        )
        self.identity = self.to_coordinates(np.eye(self.basis.shape[1]))
        ends, size = np.concatenate([self.first, self.second]), 2 * len(pairs)
        self._incidence = scipy.sparse.csr_array(
            (np.ones(size), (ends, np.arange(size))),
            shape=(free + landscape.fixed.shape[1], size),
        )[:free]

    def to_matrices(self, coordinates: Array) -> Array:
        return np.tensordot(coordinates, self.basis, 1)

    def to_coordinates(self, matrices: Array) -> Array:
        """The coordinates of the matrices' Hermitian parts."""
        return np.asarray(np.tensordot(matrices, self.basis.conj(), ((-2, -1), (1, 2))).real)

    def per_member(self, values: Array) -> Array:
        """Sum values (P, 2, ...), one for each end of each pair, by member."""
        flat = values.swapaxes(0, 1).reshape(2 * len(values), -1)
        return np.asarray(self._incidence @ flat).reshape(self.free, *values.shape[2:])

    def values(self, bases: Array) -> Array:
        """The overlap matrices, as coordinates (P, m)."""
        return self._measure(adjoint(bases[self.first]) @ bases[self.second])[0]

    def tangents(self, bases: Array) -> Array:
        """Orthonormal directions (N, q, d, K) in which each member can move."""
        return self._landscape.member_set.tangents(bases)

    def moved(self, bases: Array, tangents: Array, step: Array) -> Array:
        """The bases after a step (free, q)."""
        new = bases.copy()
        new[: self.free] += np.einsum("nq,nqdk->ndk", step, tangents[: self.free])
        new[: self.free] = self._landscape.member_set.nearest(new[: self.free])
        return new

    def derivatives(
        self, bases: Array, tangents: Array, multipliers: Array
    ) -> tuple[Array, Array, Array]:
        """The Jacobian (P, 2q, m) by both ends' steps, and the Hessian of Σ multiplier · overlap.

        The Hessian comes as a part (P, 2q, 2q) for each pair and a part (free, q, q) from the
        curvature of the space.
        """
        S, T = bases[self.first], bases[self.second]
        dS, dT = tangents[self.first], tangents[self.second]
        P, q, d, K = dS.shape
        blocks = adjoint(S) @ T
        by_first = (adjoint(dS).reshape(P, q * K, d) @ T).reshape(P, q, K, K)
        by_second = adjoint((adjoint(dT).reshape(P, q * K, d) @ S).reshape(P, q, K, K))
        motion = _flat(np.concatenate([by_first, by_second], axis=1))
        slopes = self._measure(blocks)[1]
        pull = np.einsum("pm,pmkj->pkj", multipliers, slopes)

        hessian = self._times_block_hessian(motion, blocks, multipliers) @ motion.swapaxes(1, 2)
        pulled = (dS.reshape(P, q * d, K) @ pull).reshape(dS.shape)
        mixed = _flat(pulled) @ _flat(dT).swapaxes(1, 2)
        hessian[:, :q, q:] += mixed
        hessian[:, q:, :q] += mixed.swapaxes(1, 2)

        force = self.per_member(np.stack([T @ adjoint(pull), S @ pull], axis=1))
        own, directions = bases[: self.free], tangents[: self.free]
        bent = self._landscape.member_set.shape_operator(own, directions, force)
        curvature = -_flat(bent) @ _flat(directions).swapaxes(1, 2)
        return motion @ _flat(slopes).swapaxes(1, 2), hessian, curvature

    def _measure(self, blocks: Array) -> tuple[Array, Array]:
        """Coordinates (P, m), and their gradients (P, m, K, K) by the block."""
        if self._landscape.overlap.is_eigenvalue:
            return self.to_coordinates(adjoint(blocks) @ blocks), 2 * blocks[:, None] @ self.basis
        planes = models.to_planes(blocks)
        overlaps = models.measure(self._landscape.overlap.model, planes)
        return overlaps[:, None], models.to_blocks(planes, blocks.shape[1])[:, None]

    def _times_block_hessian(self, motion: Array, blocks: Array, multipliers: Array) -> Array:
        """That of a flat overlap is constant. The others come from central differences."""
        if isinstance(model := self._landscape.overlap.model, models.Flat):
            return motion * (2 * model.scale * model.squared * multipliers[:, None])
        size = _flat(blocks).shape[-1]
        rows = []
        for nudge in (_DIFFERENCE_STEP * np.eye(size)).view(blocks.dtype):
            shift = nudge.reshape(blocks.shape[1:])
            change = self._measure(blocks + shift)[1] - self._measure(blocks - shift)[1]
            rows.append(np.einsum("pm,pmb->pb", multipliers, _flat(change)))
        hessian = np.stack(rows, axis=1) / (2 * _DIFFERENCE_STEP)
        return np.asarray(motion @ (hessian + hessian.swapaxes(1, 2)) / 2)


def _flat(matrices: Array) -> Array:
    """Each matrix as one real vector."""
    return np.ascontiguousarray(matrices).reshape(*matrices.shape[:-2], -1).view(np.float64)


def _hermitian_basis(size: int, dtype: type) -> Array:
    if size == 1:
        return np.ones((1, 1, 1))
    basis = []
    for row in range(size):
        for column in range(row + 1):
            for unit in (1, 1j) if column < row and dtype is np.complex128 else (1,):
                matrix: Array = np.zeros((size, size), dtype)
                matrix[row, column] = unit
                matrix += adjoint(matrix)
                basis.append(matrix / np.linalg.norm(matrix))
    return np.array(basis)
