"""The Procrustes distance."""

import math

import numpy as np

from gpkg._geometry.spaces import Space
from gpkg._kernels import formulas
from gpkg._metrics.builtin import BuiltinMetric, uneven_angles
from gpkg._metrics.overlap import Overlap, angular_overlap
from gpkg._types import Array


class Procrustes(BuiltinMetric):
    """2 √(Σ sin²(θ/2)): the least ‖S − TU‖ over unitary U. For lines, μ = 1 − ρ²/2.

    Examples:
        >>> round(gpkg.Procrustes().largest(gpkg.Grassmannian("complex", 2, 4)), 12)
        2.0
    """

    def from_angles(self, angles: Array) -> Array:
        return np.asarray(2 * np.linalg.norm(np.sin(angles / 2), axis=-1))

    def _mu(self, space: Space, rho: float) -> float:
        if space.K > 1:
            raise self._no_projection(space)
        return max(1 - rho**2 / 2, 0.0)

    def _widest_within(self, K: int, squared_chordal: float) -> Array:
        return uneven_angles(K, squared_chordal)  # 1 − cos θ is convex in sin²θ

    def _block_overlap(self, space: Space) -> Overlap:
        scale = 2 * space.K
        return angular_overlap(
            space,
            formulas.COSINES,
            lambda rho: 1 - rho**2 / scale,
            lambda s: math.sqrt(scale * (1 - s)),
        )
