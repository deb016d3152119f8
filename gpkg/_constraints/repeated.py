"""Projections that a loop repeats: they skip the checks, and reuse their memory."""

import numpy as np

from gpkg._constraints.gram import GramSet
from gpkg._constraints.structural import StructuralSet
from gpkg._geometry.linalg import adjoint
from gpkg._types import Array


class OntoStructural:
    """The projection onto H(μ). Each call overwrites the result of the last."""

    def __init__(self, structural: StructuralSet) -> None:
        self._set, self._workspace = structural, structural._workspace()

    def __call__(self, G: Array) -> Array:
        self._set._project(G, self._workspace)
        return self._workspace.out

    @property
    def largest_block(self) -> float:
        """The largest magnitude of an off-diagonal block of the last input."""
        return self._workspace.largest

    @property
    def distance(self) -> float:
        """How far the last input was from the set."""
        return self._workspace.distance


class OntoGram:
    """The projection onto G, which follows the leading eigenspace from that of X* X.

    `X` is a configuration matrix (d, KN). Each call overwrites the result of the last.
    """

    def __init__(self, gram_set: GramSet, X: Array) -> None:
        self._set, self._workspace = gram_set, gram_set._workspace()
        if X.shape[1] > len(X):
            rows = np.linalg.svd(X, full_matrices=False)[2]
            self._workspace.vectors = np.array([rows, rows], order="C")

    def __call__(self, H: Array) -> Array:
        self._set._project(H, self._workspace)
        return self._workspace.out

    def factor(self) -> Array:
        """The configuration matrix X (d, KN) for which X* X is the last result."""
        assert self._workspace.vectors is not None
        rows, G = self._workspace.vectors[0], self._workspace.out
        values, vectors = np.linalg.eigh(rows @ G @ adjoint(rows))
        X = np.zeros((self._set.space.d, len(G)), G.dtype)
        X[: len(rows)] = adjoint(vectors * np.sqrt(np.maximum(values, 0))) @ rows
        return X
