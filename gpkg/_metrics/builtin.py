"""The paper's four metrics, and the diversity product."""

import math
from abc import abstractmethod

import numpy as np

from gpkg import _checks
from gpkg._constraints.structural import (
    ChordalSet,
    FubiniStudySet,
    SpectralNormSet,
    SphereSet,
    StructuralSet,
)
from gpkg._geometry.spaces import Space, Sphere
from gpkg._kernels import formulas
from gpkg._metrics.base import Metric
from gpkg._metrics.overlap import Overlap, angular_overlap, flat_overlap
from gpkg._types import Array


class BuiltinMetric(Metric):
    """A metric with compiled kernels and known bounds.

    On lines and on the sphere each is a function of one angle, and μ is that angle's cosine.
    """

    # Whether G(K, d) and G(d − K, d) are the same space under this metric.
    _keeps_complements = True

    def to_mu(self, space: Space, diameter: float) -> float:
        self._check_space(space)
        limit = float(self._measure(space, np.full(space.K, space._widest_angles()[-1])))
        rho = min(_checks.number_between("the diameter", diameter, 0, limit + 1e-12), limit)
        return self._mu(space, rho)

    def from_mu(self, space: Space, mu: float) -> float:
        mu = self.structural_set(space, 2, mu).mu
        return float(self._measure(space, np.arccos(self._cosines_at(space.K, mu))))

    def structural_set(self, space: Space, N: int, mu: float) -> StructuralSet:
        self._check_space(space)
        if isinstance(space, Sphere):
            return SphereSet(space, N, mu)
        return ChordalSet(space, N, mu) if space.K == 1 else self._block_set(space, N, mu)

    def _block_set(self, space: Space, N: int, mu: float) -> StructuralSet:
        raise self._no_projection(space)

    @abstractmethod
    def _mu(self, space: Space, rho: float) -> float:
        """`to_mu` without the checks."""

    def _cosines_at(self, K: int, mu: float) -> Array:
        """The singular values of some block of magnitude μ."""
        return np.full(K, mu)

    def _widest_within(self, K: int, squared_chordal: float) -> Array:
        """The angles that are farthest in this metric, given the sum of their squared sines."""
        return np.full(K, math.asin(math.sqrt(min(squared_chordal / K, 1))))

    def _overlap(self, space: Space) -> Overlap:
        if not self._is_unchanged():
            return super()._overlap(space)
        if space.K == 1:
            return flat_overlap(space, lambda angles: self._measure(space, angles))
        return self._block_overlap(space)

    @abstractmethod
    def _block_overlap(self, space: Space) -> Overlap:
        """`_overlap` for K > 1."""

    def _is_unchanged(self) -> bool:
        """False for a user's subclass with its own distance, which our formulas do not fit."""
        return type(self).from_angles.__module__ == __name__


class Chordal(BuiltinMetric):
    """√(Σ sin²θ), with μ = √(K − ρ²). On a sphere, the straight distance 2 sin(θ/2)."""

    def from_angles(self, angles: Array) -> Array:
        return np.asarray(np.linalg.norm(np.sin(angles), axis=-1))

    def _measure(self, space: Space, angles: Array) -> Array:
        if isinstance(space, Sphere):
            return np.asarray(2 * self.from_angles(angles / 2))
        return super()._measure(space, angles)

    def _rough_distances(self, space: Space, blocks: Array) -> Array:
        if not self._is_unchanged():
            return super()._rough_distances(space, blocks)
        if isinstance(space, Sphere):
            return np.asarray(np.sqrt(np.maximum(2 - 2 * blocks[..., 0, 0], 0)))
        squared = np.full(blocks.shape[:-2], float(space.K))
        for row, column in np.ndindex(space.K, space.K):  # quicker than a sum over short axes
            entries = blocks[..., row, column]
            squared -= (entries * entries.conj()).real
        return np.asarray(np.sqrt(np.maximum(squared, 0)))

    def _doubt(self, space: Space, rough: float) -> float:
        return 0.0 if self._is_unchanged() and rough > 1e-2 else super()._doubt(space, rough)

    def _check_space(self, space: Space) -> None:
        pass

    def _mu(self, space: Space, rho: float) -> float:
        return 1 - rho**2 / 2 if isinstance(space, Sphere) else math.sqrt(max(space.K - rho**2, 0))

    def _cosines_at(self, K: int, mu: float) -> Array:
        return np.full(K, min(mu / math.sqrt(K), 1))

    def _block_set(self, space: Space, N: int, mu: float) -> StructuralSet:
        return ChordalSet(space, N, mu)

    def _block_overlap(self, space: Space) -> Overlap:
        return flat_overlap(space, self.from_angles)


class Spectral(BuiltinMetric):
    """The sine of the smallest principal angle, with μ = √(1 − ρ²)."""

    _keeps_complements = False

    def from_angles(self, angles: Array) -> Array:
        return np.asarray(np.sin(angles).min(axis=-1))

    def _mu(self, space: Space, rho: float) -> float:
        return math.sqrt(1 - rho**2)

    def _block_set(self, space: Space, N: int, mu: float) -> StructuralSet:
        return SpectralNormSet(space, N, mu)

    def _block_overlap(self, space: Space) -> Overlap:
        return angular_overlap(
            space, formulas.LARGEST, lambda rho: 1 - rho**2, lambda s: math.sqrt(1 - s)
        )


class FubiniStudy(BuiltinMetric):
    """arccos(∏ cos θ), in radians, with μ = cos ρ."""

    name = "fubini-study"

    def from_angles(self, angles: Array) -> Array:
        # 1 − ∏cos², built from the sines, keeps the small distances that arccos would lose.
        cosine, squared_sine = np.ones(angles.shape[:-1]), np.zeros(angles.shape[:-1])
        for angle in np.moveaxis(angles, -1, 0):
            squared_sine = squared_sine + (cosine * np.sin(angle)) ** 2
            cosine = cosine * np.cos(angle)
        return np.asarray(np.arctan2(np.sqrt(squared_sine), cosine))

    def _mu(self, space: Space, rho: float) -> float:
        return math.cos(rho)

    def _cosines_at(self, K: int, mu: float) -> Array:
        return np.append(np.ones(K - 1), mu)

    def _widest_within(self, K: int, squared_chordal: float) -> Array:
        return _uneven_angles(K, squared_chordal)

    def _block_set(self, space: Space, N: int, mu: float) -> StructuralSet:
        return FubiniStudySet(space, N, mu)

    def _block_overlap(self, space: Space) -> Overlap:
        return angular_overlap(
            space, formulas.PRODUCT, lambda rho: math.cos(rho) ** 2, lambda s: math.acos(s**0.5)
        )


class Geodesic(BuiltinMetric):
    """√(Σ θ²), in radians. For lines and on a sphere it is the angle, with μ = cos ρ."""

    def from_angles(self, angles: Array) -> Array:
        return np.asarray(np.linalg.norm(angles, axis=-1))

    def _check_space(self, space: Space) -> None:
        pass

    def _mu(self, space: Space, rho: float) -> float:
        if space.K > 1:
            raise self._no_projection(space)
        return math.cos(rho)

    def _widest_within(self, K: int, squared_chordal: float) -> Array:
        return _uneven_angles(K, squared_chordal)

    def _block_overlap(self, space: Space) -> Overlap:
        scale = space.K * (math.pi / 2) ** 2
        return angular_overlap(
            space,
            formulas.ARC,
            lambda rho: 1 - rho**2 / scale,
            lambda s: math.sqrt(scale * (1 - s)),
        )


class DiversityProduct(BuiltinMetric):
    """∏ sin θ, which governs the error rate of noncoherent MIMO at high signal-to-noise ratio."""

    name = "diversity-product"
    _keeps_complements = False

    def from_angles(self, angles: Array) -> Array:
        return np.asarray(np.sin(angles).prod(axis=-1))

    def _mu(self, space: Space, rho: float) -> float:
        if space.K > 1:
            raise self._no_projection(space)
        return math.sqrt(1 - rho**2)

    def _block_overlap(self, space: Space) -> Overlap:
        K = space.K
        return angular_overlap(
            space, formulas.SINES, lambda rho: 1 - rho ** (2 / K), lambda s: (1 - s) ** (K / 2)
        )


def _uneven_angles(K: int, squared_chordal: float) -> Array:
    """As many right angles as the sum of squared sines allows, then the remainder, then zeros."""
    return np.asarray(np.arcsin(np.sqrt(np.clip(squared_chordal - np.arange(K)[::-1], 0, 1))))
