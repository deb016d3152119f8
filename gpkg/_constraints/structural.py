"""The structural sets H(μ): identity blocks on the diagonal, and small blocks off it."""

import math

import numpy as np

from gpkg import _checks
from gpkg._constraints.base import ConstraintSet, Workspace
from gpkg._geometry.linalg import adjoint
from gpkg._geometry.spaces import Space, Sphere
from gpkg._kernels.clipping import clip_entries, clip_frobenius, clip_singular_values
from gpkg._types import Array


class StructuralSet(ConstraintSet):
    """Hermitian matrices with identity diagonal blocks, and other blocks of magnitude at most μ.

    For a metric of your own, subclass this and define `magnitude` and `shrink`.
    """

    def __init__(self, space: Space, N: int, mu: float) -> None:
        super().__init__(space, N)
        self.mu = _checks.number_between("mu", mu, *self._range())

    def magnitude(self, cosines: Array) -> Array:
        """The magnitudes (...) of blocks with these singular values (..., K), largest first."""
        raise NotImplementedError(f"{type(self).__name__} must define magnitude(cosines).")

    def shrink(self, cosines: Array) -> Array:
        """The nearest singular values (M, K) of magnitude μ, to values (M, K) that exceed it."""
        raise NotImplementedError(f"{type(self).__name__} must define shrink(cosines).")

    def _range(self) -> tuple[float, float]:
        K = self.space.K
        return float(self.magnitude(np.zeros(K))), float(self.magnitude(np.ones(K)))

    def _project(self, hermitian: Array, workspace: Workspace) -> None:
        workspace.largest, squared_distance = self._clip(hermitian, workspace.out)
        workspace.distance = math.sqrt(squared_distance)

    def _clip(self, hermitian: Array, out: Array) -> tuple[float, float]:
        """Project into `out`; return the largest magnitude met, and the squared distance."""
        N, K = self.N, self.space.K
        out[:] = hermitian
        blocks = out.reshape(N, K, N, K).swapaxes(1, 2)
        rows, columns = np.triu_indices(N, 1)
        left, cosines, right = np.linalg.svd(blocks[rows, columns])
        magnitudes = self.magnitude(cosines)
        over = magnitudes > self.mu
        if over.any():
            shrunk = (left[over] * self.shrink(cosines[over])[:, None, :]) @ right[over]
            blocks[rows[over], columns[over]] = shrunk
            blocks[columns[over], rows[over]] = adjoint(shrunk)
        blocks[range(N), range(N)] = np.eye(K)
        return float(magnitudes.max()), float(np.linalg.norm(out - hermitian) ** 2)


class ChordalSet(StructuralSet):
    """H(μ) with ‖block‖_F ≤ μ. A block that is too large is scaled down."""

    def magnitude(self, cosines: Array) -> Array:
        return np.asarray(np.linalg.norm(cosines, axis=-1))

    def _clip(self, hermitian: Array, out: Array) -> tuple[float, float]:
        return clip_frobenius(hermitian, self.space.K, self.mu, out)


class SpectralNormSet(StructuralSet):
    """H(μ) with ‖block‖₂ ≤ μ. Singular values above μ are cut to μ."""

    def magnitude(self, cosines: Array) -> Array:
        return np.asarray(cosines.max(axis=-1))

    def _clip(self, hermitian: Array, out: Array) -> tuple[float, float]:
        return _clip_by_svd(hermitian, self.space.K, self.mu, False, out)


class FubiniStudySet(StructuralSet):
    """H(μ) with |det block| ≤ μ. It is not convex; the projection is a global nearest point."""

    def magnitude(self, cosines: Array) -> Array:
        return np.asarray(cosines.prod(axis=-1))

    def _clip(self, hermitian: Array, out: Array) -> tuple[float, float]:
        return _clip_by_svd(hermitian, self.space.K, self.mu, True, out)


class SphereSet(StructuralSet):
    """H(μ) for points on a sphere: entries between −1 and μ. Others are clipped."""

    def __init__(self, space: Space, N: int, mu: float) -> None:
        if not isinstance(space, Sphere):
            raise TypeError(f"SphereSet needs a Sphere, got {space!r}. For lines use ChordalSet.")
        super().__init__(space, N, mu)

    def magnitude(self, cosines: Array) -> Array:
        return cosines[..., 0]

    def _range(self) -> tuple[float, float]:
        return -1.0, 1.0

    def _clip(self, hermitian: Array, out: Array) -> tuple[float, float]:
        return clip_entries(hermitian, self.mu, out)


def magnitude_range(structural: StructuralSet) -> tuple[float, float]:
    """The least and the greatest magnitude that a block of a Gram matrix can have."""
    return structural._range()


def _clip_by_svd(
    hermitian: Array, K: int, mu: float, by_product: bool, out: Array
) -> tuple[float, float]:
    if K == 1:
        return clip_frobenius(hermitian, K, mu, out)
    if np.iscomplexobj(out):
        return clip_singular_values(hermitian, K, mu, by_product, out)
    # Real blocks stay real in the complex kernel, which saves compiling a second one.
    clipped = np.empty(out.shape, np.complex128)
    measures = clip_singular_values(hermitian.astype(np.complex128), K, mu, by_product, clipped)
    out[:] = clipped.real
    return measures
