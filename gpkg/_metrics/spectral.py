"""The spectral distance."""

import math

import numpy as np

from gpkg._constraints.structural import (
    SpectralNormSet,
    StructuralSet,
)
from gpkg._geometry.spaces import Space
from gpkg._kernels import formulas
from gpkg._metrics.builtin import BuiltinMetric
from gpkg._metrics.overlap import Overlap, angular_overlap
from gpkg._types import Array


class Spectral(BuiltinMetric):
    """The sine of the smallest principal angle, with μ = √(1 − ρ²). It needs 2K ≤ d.

    Examples:
        >>> print(gpkg.Spectral().from_angles(np.radians([30, 60])).round(6))
        0.5
    """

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
