"""Levenshtein's bounds of every degree, from the quadrature rule that belongs to N.

V. I. Levenshtein, Designs as maximum codes in polynomial metric spaces, Acta Applicandae
Mathematicae 29 (1992). The rule has weight 1/N at closeness 1, and some pair of any N members
is at least as close as its next node.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from gpkg._bounds.jacobi import Jacobi
from gpkg._types import Array

# This keeps the cost to milliseconds. It takes 4 million points in R^3 to get here.
_HIGHEST_DEGREE = 4000
# Up to this size NumPy's dense solver is quick, and SciPy need not be imported.
_DENSE = 100
# Past that size the angles are so small that an eigenvalue's rounding would show in them.
_ROUNDING = 1e-14


def design_sizes(family: Jacobi) -> Iterator[float]:
    """Delsarte, Goethals and Seidel's least size of a t-design, for t = 0, 1, 2, ..."""
    families = family, Jacobi(family.a, family.b + 1)
    terms, sums = [1.0, 1 / family.recurrence(0)[0]], [0.0, 0.0]
    for t in count():
        k, odd = divmod(t, 2)
        sums[odd] += terms[odd]
        terms[odd] *= families[odd].growth(k)
        yield sums[odd]


def degree_for(family: Jacobi, N: int) -> tuple[int, float]:
    """The degree of the bound for N members, and N, or less if the highest degree ends there."""
    for t, size in enumerate(design_sizes(family)):
        if size >= N or t > _HIGHEST_DEGREE:
            break
    return t - 1, min(size, N)


def least_closeness(family: Jacobi, N: int) -> float:
    """A closeness that some pair of any N members reaches."""
    degree, size = degree_for(family, N)
    if degree < 1:
        return 0.0
    diagonal, beside = _matrix(family, degree, size)
    if len(diagonal) <= _DENSE:
        return max(float(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside, -1))[-2]), 0.0)
    from scipy.linalg import eigvalsh_tridiagonal

    second = (len(diagonal) - 2,) * 2
    node = eigvalsh_tridiagonal(diagonal, beside, select="i", select_range=second)[0]
    return float(node) - _ROUNDING


def quadrature(family: Jacobi, N: int) -> tuple[Array, Array]:
    """The nodes below 1 of the rule for N members, and their weights."""
    degree, size = degree_for(family, N)
    if degree < 1:
        return np.zeros(1), np.array([1 - 1 / N])
    diagonal, beside = _matrix(family, degree, size)
    if len(diagonal) <= _DENSE:
        nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    else:
        from scipy.linalg import eigh_tridiagonal

        nodes, vectors = eigh_tridiagonal(diagonal, beside)
    nodes, weights = np.maximum(nodes[:-1], 0), vectors[0, :-1] ** 2
    if degree % 2:
        return nodes, weights
    weights *= family.recurrence(0)[0] / nodes
    return np.append(0, nodes), np.append(1 - 1 / size - weights.sum(), weights)


def _matrix(family: Jacobi, degree: int, size: float) -> tuple[Array, Array]:
    """The diagonals of a tridiagonal matrix whose eigenvalues are the nodes of the rule.

    It is the Jacobi matrix, with the last row changed to give the node 1 its weight.
    """
    if degree % 2 == 0:  # these rules have a node at 0 too, which a factor x in the density hides
        size *= family.recurrence(0)[0]
        family = Jacobi(family.a, family.b + 1)
    k = (degree + 1) // 2
    diagonal, beside = np.array([family.recurrence(j) for j in range(k)]).T
    # The squares of the orthonormal polynomials at 1, which make up that node's eigenvector.
    squares = np.cumprod([1.0, *(family.growth(j) for j in range(k))])
    rest = size - squares[:-1].sum()
    beside[-1] *= math.sqrt(squares[-1] / rest)
    return np.append(diagonal, 1 - beside[-1] * math.sqrt(squares[-2] / rest)), beside
