"""Strongly regular graphs, whose eigenspaces hold points with two inner products.

The source is Delsarte, Goethals and Seidel (1977), with the graphs from Brouwer and Van
Maldeghem, Strongly Regular Graphs (2022).
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gpkg._constructions.recipe import Recipe, call, vectors
from gpkg._groups.finite_fields import Field, all_words, prime_powers
from gpkg._groups.hadamard import conference_matrix
from gpkg._groups.steiner import pairs
from gpkg._types import Array

# A name, the vertices and the degree, the other two eigenvalues, and a maker of the adjacencies.
_Graph = tuple[str, int, int, float, float, Callable[[], Array]]


def graph_embeddings(most: int) -> Iterator[Recipe]:
    """The points of each graph's smaller eigenspace, and the lines through them.

    The elliptic quadric in PG(5, q) gives the isotropic subspace codes, which are sharp:
    (q + 1)(q³ + 1) points in dimension q(q² − q + 1), at cosine 1/q².
    """
    for name, v, k, r, s, adjacency in _graphs(most):
        of_r = round((-k - (v - 1) * s) / (r - s))
        d, value = min((of_r, r), (v - 1 - of_r, s))
        if d <= most:
            cosines = value / k, -(1 + value) / (v - k - 1)
            make = call(partial(_eigenspace, value), adjacency)
            yield vectors(name, "sphere", d, v, max(cosines), make)
            yield vectors(name, "real", d, v, max(map(abs, cosines)), make)


def _graphs(most: int) -> Iterator[_Graph]:
    yield "the Hoffman–Singleton graph", 50, 7, 2, -3, _hoffman_singleton
    for n in range(5, most + 2):
        v = n * (n - 1) // 2
        yield f"the triangular graph T({n})", v, 2 * n - 4, n - 4, -2, partial(_triangular, n)
    for n in range(3, most // 2 + 2):
        yield f"the {n} × {n} rook's graph", n * n, 2 * n - 2, n - 2, -2, partial(_rook, n)
    for q in prime_powers(2 * most + 1):
        if q % 4 == 1:
            r = (math.sqrt(q) - 1) / 2
            yield f"the Paley graph of order {q}", q, q // 2, r, -1 - r, partial(_paley, q)
    for q in prime_powers(math.isqrt(most)):
        for m in range(2, most.bit_length()):
            for e, kind in enumerate(("hyperbolic", "parabolic", "elliptic")):
                v = (q**m - 1) // (q - 1) * (q ** (m + e - 1) + 1)
                k = q * (q ** (m - 1) - 1) // (q - 1) * (q ** (m + e - 2) + 1)
                if (m > 2 or e) and v <= most**2:
                    name = f"the {kind} quadric in PG({2 * m + e - 1}, {q})"
                    name += " (isotropic subspaces)" * (m == e == 2)
                    r, s = q ** (m - 1) - 1, -(q ** (m + e - 2)) - 1
                    yield name, v, k, r, s, partial(_quadric, q, m, e)


def _eigenspace(value: float, adjacency: Array) -> Array:
    values, columns = np.linalg.eigh(adjacency.astype(np.float64))
    return np.asarray(columns[:, abs(values - value) < 1e-6])


def _triangular(n: int) -> Array:
    incidence = np.eye(n)[pairs(n)].sum(axis=1)
    return np.asarray(incidence @ incidence.T == 1)


def _rook(n: int) -> Array:
    squares = all_words(n, 2)
    return np.asarray((squares[:, None] == squares).sum(axis=2) == 1)


def _paley(q: int) -> Array:
    return np.asarray(conference_matrix(q)[1:, 1:] == 1)


def _hoffman_singleton() -> Array:
    """Robertson's five pentagons and five pentagrams."""
    j, h = all_words(5, 2).T
    same, step = h[:, None] == h, (j[:, None] - j) ** 2 % 5
    across = (h[:, None] * h + j[:, None] - j) % 5 == 0
    return np.block([[same & (step == 1), across], [across.T, same & (step == 4)]])


def _quadric(q: int, m: int, e: int) -> Array:
    """Collinearity on the quadric of m hyperbolic planes and e anisotropic coordinates."""
    field, letters = Field(q), np.arange(q)
    add, times = field.add(letters[:, None], letters), field.multiply(letters[:, None], letters)
    # A constant for which t² + t + c has no root.
    c = np.setdiff1d(letters, field.subtract(0 * letters, add[times.diagonal(), letters]))[0]
    terms = [(1, 2 * i, 2 * i + 1) for i in range(m)]
    terms += [(1, -1, -1), (1, -1, -2), (c, -2, -2)][: e * (e + 1) // 2]

    def form(x: Array, y: Array) -> Array:
        total = np.zeros((), np.int64)
        for factor, i, j in terms:
            total = add[total, times[factor, times[x[..., i], y[..., j]]]]
        return total

    x = all_words(q, 2 * m + e)
    x = x[(x[np.arange(len(x)), (x != 0).argmax(axis=1)] == 1) & (form(x, x) == 0)]
    half = form(x[:, None], x)
    return np.asarray((add[half, half.T] == 0) & ~np.eye(len(x), dtype=bool))
