"""Near neighbours by a k-d tree, which beats visiting all pairs in a space of low dimension."""

import numpy as np

from gpkg._geometry.linalg import adjoint
from gpkg._geometry.spaces import Space, Sphere
from gpkg._types import Array

# So many members are asked for their nearest first.
_SAMPLE = 256


def tree_is_faster(space: Space, N: int) -> bool:
    """Whether a tree finds the nearest members in the chordal metric sooner than tiles do."""
    return space.dimension <= 9 and 1000 * 2 ** (space.dimension / 2) < N


def nearest_pairs(space: Space, bases: Array) -> Array:
    """Pairs (P, 2) of near members, among which is the closest in the chordal metric."""
    from scipy.spatial import KDTree

    N = len(bases)
    if isinstance(space, Sphere):
        places = bases[..., 0]
    else:  # distances between projectors are chordal distances
        projectors = bases @ adjoint(bases)
        places = (projectors.real + projectors.imag).reshape(N, -1)
    tree, own = KDTree(places), np.arange(N)
    # Any pair bounds the least distance, which lets the tree give up early on the others.
    reach = tree.query(places[:: max(N // _SAMPLE, 1)], 2)[0][:, 1].min()
    near = tree.query(places, 2, distance_upper_bound=reach * (1 + 1e-9) + 1e-12)[1]
    pairs = np.stack([own, np.where(near[:, 0] == own, near[:, 1], near[:, 0])], axis=1)
    return pairs[pairs[:, 1] < N]
