"""Near neighbours by a k-d tree, which beats visiting all pairs in a space of low dimension."""

import numpy as np

from gpkg._geometry.linalg import adjoint
from gpkg._geometry.spaces import Space, Sphere
from gpkg._types import Array


def tree_is_faster(space: Space, N: int) -> bool:
    """Whether to use a tree. Only for lines and points does it serve every metric."""
    return space.K == 1 and space.dimension <= 8 and 1000 * 2 ** (space.dimension / 2) < N


def nearest_pairs(space: Space, bases: Array, count: int) -> Array:
    """Pairs (P, 2), the lower index first, that join each member to its `count` nearest."""
    from scipy.spatial import KDTree

    N = len(bases)
    if isinstance(space, Sphere):
        places = bases[..., 0]
    else:  # distances between projectors are chordal distances
        projectors = bases @ adjoint(bases)
        places = (projectors.real + projectors.imag).reshape(N, -1)
    others = KDTree(places).query(places, min(count + 1, N))[1]
    own = np.arange(N)[:, None]
    keys = np.sort((np.minimum(own, others) * N + np.maximum(own, others))[own != others])
    return np.stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], N), axis=1)
