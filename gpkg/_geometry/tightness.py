"""How near a set of subspaces is to a tight frame."""

import numpy as np

from gpkg._geometry.linalg import side_by_side
from gpkg._types import Array


def tightness_error(bases: Array) -> float:
    """The spectral norm of (d / KN) Σ X X* − I for orthonormal bases (N, d, K); 0 if tight."""
    N, d, K = bases.shape
    squares = np.linalg.svd(side_by_side(bases), compute_uv=False) ** 2
    return max(float(abs(squares * d / (K * N) - 1).max()), float(d > K * N))
