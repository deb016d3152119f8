"""Principal angles without the bases."""

import numpy as np

from gpkg._geometry.linalg import rough_cosines
from gpkg._geometry.spaces import Space, Sphere
from gpkg._types import Array


def rough_angles(space: Space, blocks: Array) -> Array:
    """Angles (..., K) from blocks S*T (..., K, K) alone: quick, but off by up to 1e-8."""
    cosines = blocks[..., 0].clip(-1, 1) if isinstance(space, Sphere) else rough_cosines(blocks)
    return np.asarray(np.arccos(cosines))


def widest_angles(space: Space) -> Array:
    """The angles (K) between two members that are as far apart as can be."""
    if isinstance(space, Sphere):
        return np.array([np.pi])
    shared = 2 * space.K - space.d
    return np.where(np.arange(space.K) < shared, 0.0, np.pi / 2)
