"""Equiangular tight frames (ETFs), which meet Welch's bound.

Each family lists its frames up to dimension `most`.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from gpkg._constructions.recipe import Recipe, call, vectors
from gpkg._groups import steiner
from gpkg._groups.finite_fields import prime_powers
from gpkg._groups.hadamard import conference_matrix, flat_matrix, has_hadamard
from gpkg._types import Array


def frame(source: str, real: bool, d: int, N: int, make: Callable[..., Any], **more: Any) -> Recipe:
    """The recipe for an ETF, whose coherence follows from d and N."""
    return vectors(source, "real" if real else "complex", d, N, welch(d, N), make, **more)


def welch(d: int, N: int) -> float:
    """The coherence of an ETF."""
    return math.sqrt((N - d) / (d * (N - 1)))


def paley_frames(most: int) -> Iterator[Recipe]:
    """For an odd prime power q, q + 1 lines in dimension (q + 1)/2, real if q ≡ 1 mod 4.

    Their Gram matrix is I + C/√q for a Hermitian conference matrix C (Strohmer and Heath, 2003).
    Such a matrix can be doubled, which gives complex ETFs in other dimensions (Fallon and
    Iverson, 2023).
    """
    orders = {q + 1 for q in prime_powers(2 * most - 1) if q % 2}
    for n in sorted(orders):
        source = f"Paley's conference matrix of order {n}"
        yield frame(source, n % 4 == 2, n // 2, n, partial(_paley, n - 1, 0))
        for k in range(1, (2 * most // n).bit_length()):
            if n << k in orders:
                break
            doubled = f"{source}, doubled to order {n << k}"
            yield frame(doubled, False, n << (k - 1), n << k, partial(_paley, n - 1, k))


def steiner_frames(most: int) -> Iterator[Recipe]:
    """From b blocks on v points, r through each: v(r + 1) lines in dimension b.

    Each point carries a simplex on its blocks, which is real if there is a Hadamard matrix of
    order r + 1 (Fickus, Mixon and Tremain, 2012).
    """
    # No system has fewer blocks than points.
    for system, k, v, blocks in steiner.systems(most):
        r = (v - 1) // (k - 1)
        if (b := v * r // k) <= most:
            source, make = f"the Steiner system of {system}", call(_steiner, blocks)
            yield frame(source, has_hadamard(r + 1), b, v * (r + 1), make)


def _paley(q: int, doublings: int) -> Array:
    matrix = conference_matrix(q) * (1 if q % 4 == 1 else 1j)
    for _ in range(doublings):
        turn = 1j * np.eye(len(matrix))
        matrix = np.block([[matrix, matrix + turn], [matrix - turn, -matrix]])
    return np.linalg.eigh(matrix)[1][:, len(matrix) // 2 :]


def _steiner(blocks: Array) -> Array:
    v = blocks.max() + 1
    simplex = flat_matrix(blocks.size // v + 1)[1:].T
    rows = np.zeros((v, len(simplex), len(blocks)), simplex.dtype)
    for point in range(v):
        rows[point][:, (blocks == point).any(axis=1)] = simplex
    return rows
