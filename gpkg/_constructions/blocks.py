"""Lines whose supports are the blocks of a design: ternary constant-weight codes, if real.

Two blocks of k points that share at most one give the coherence 1/k, and so do the k + 1 lines
of a flat simplex on one block. This is the concatenation of Ericson and Zinoviev (2001).
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gpkg._constructions.lattices import placed
from gpkg._constructions.recipe import Recipe, call, vectors
from gpkg._groups import steiner
from gpkg._groups.hadamard import flat_matrix, has_hadamard
from gpkg._types import Array

# Its differences are distinct, so its shifts share at most one point, modulo 13 or more.
_GOLOMB_RULER = np.array([0, 1, 4, 6])


def block_frames(most: int) -> Iterator[Recipe]:
    """On each block a simplex, or a real orthonormal basis."""
    for source, k, v, count, blocks in _designs(most):
        for n in (k + 1, k) if has_hadamard(k) else (k + 1,):
            kind, make = "real" if has_hadamard(n) else "complex", partial(_on_blocks, v, n)
            name = f"{'simplices' if n > k else 'bases'} on {source}"
            yield vectors(name, kind, v, n * count, 1 / k, call(make, blocks))


def _designs(most: int) -> Iterator[tuple[str, int, int, int, Callable[[], Array]]]:
    for system, k, v, blocks in steiner.systems(most + 1):
        r = (v - 1) // (k - 1)
        if k > 2:
            yield f"the Steiner system of {system}", k, v, v * r // k, blocks
            yield f"the Steiner system of {system}, shortened", k, v - 1, v * r // k - r, blocks
    yield "the shifts of a Golomb ruler", 4, 14, 14, partial(_shifts, 14)


def _shifts(v: int) -> Array:
    return np.asarray((np.arange(v)[:, None] + _GOLOMB_RULER) % v)


def _on_blocks(v: int, n: int, blocks: Array) -> Array:
    return placed(v, blocks[blocks.max(axis=1) < v], flat_matrix(n)[:, -blocks.shape[1] :])
