"""Distances in ball arithmetic: each result is a ball that holds the true value."""

from collections.abc import Callable
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
from flint import acb, acb_mat, arb, fmpq, fmpz_mat

from gpkg._geometry.spaces import Space, Sphere
from gpkg._metrics.base import Metric
from gpkg._metrics.chordal import Chordal
from gpkg._metrics.diversity_product import DiversityProduct
from gpkg._metrics.fubini_study import FubiniStudy
from gpkg._metrics.geodesic import Geodesic
from gpkg._metrics.procrustes import Procrustes
from gpkg._metrics.spectral import Spectral
from gpkg._types import Array

# python-flint's types are not checked.
Ball: TypeAlias = Any
BallMatrix: TypeAlias = Any

# Eigenvalues are good to about 2^-120, so that even their square roots are good to 1e-17.
_GRID = 2**120


def orthonormal_rows(parts: Array) -> BallMatrix:
    """Orthonormal rows (K, d) that span what the exact vectors with parts (d, K, 1 or 2) span."""
    done: list[tuple[BallMatrix, BallMatrix]] = []
    for vector in parts.swapaxes(0, 1).tolist():
        row = acb_mat([[acb(*map(_exact, entry)) for entry in vector]])
        for earlier, column in done:
            row -= (row * column) * earlier
        row /= (row * adjoint(row))[0, 0].real.sqrt()
        done.append((row, adjoint(row)))
    return acb_mat([row.entries() for row, _ in done])


def adjoint(matrix: BallMatrix) -> BallMatrix:
    """The conjugate transpose."""
    return matrix.conjugate().transpose()


def distance_from_block(space: Space, metric: Metric) -> Callable[[BallMatrix], Ball]:
    """The function from a block S*T (K, K) of orthonormal bases to their distance."""
    if type(metric) not in _FORMULAS:
        raise ValueError(
            f"a proof needs the metric's formula, and gpkg has none for {metric!r}. "
            "Certify in one of the built-in metrics."
        )
    if not isinstance(space, Sphere):
        return _FORMULAS[type(metric)]
    if isinstance(metric, Chordal):
        return lambda block: root(2 - 2 * block[0, 0].real)
    return lambda block: 2 * _angle((1 + block[0, 0].real) / 2)


def root(square: Ball) -> Ball:
    """The square root of a number that is not negative, though its ball may reach below zero."""
    return square.sqrt() if square > 0 else arb(0).union(square.abs_upper().sqrt())


def _exact(number: Any) -> Ball:
    if isinstance(number, str):
        return arb(fmpq(*map(int, number.split("/")))) if "/" in number else arb(number.lstrip("+"))
    if isinstance(number, np.longdouble):
        return arb(fmpq(*number.as_integer_ratio()))
    return arb(number)


def _angle(squared_cosine: Ball) -> Ball:
    return arb.atan2(root(1 - squared_cosine), root(squared_cosine))


def _squared_cosines(block: BallMatrix) -> list[Ball]:
    """The eigenvalues of B B*, the largest first, however many of them coincide."""
    square, K = block * adjoint(block), block.nrows()
    mean = square.trace().real / K
    if K == 1:
        return [mean]
    if K == 2:
        spread = root(_squared(square[0, 0].real - mean) + _squared(square[0, 1]))
        return [mean + spread, mean - spread]
    # Round to a symmetric matrix of integers, whose characteristic polynomial is exact. By Weyl's
    # inequality the rounding moves no eigenvalue by more than the sum of the entries' changes.
    shift = mean.mid()
    rounded, change = fmpz_mat(2 * K, 2 * K), arb(0)
    for m, n in zip(*(axis.tolist() for axis in np.triu_indices(K)), strict=True):
        entry = (square[m, n] if m < n else acb(square[m, m].real - shift)) * _GRID
        real, imag = (part.mid().floor().unique_fmpz() for part in (entry.real, entry.imag))
        change += 2 * (entry - acb(real, imag)).abs_upper()
        rounded[m, n] = rounded[n, m] = rounded[K + m, K + n] = rounded[K + n, K + m] = real
        rounded[K + m, n] = rounded[n, K + m] = imag
        rounded[K + n, m] = rounded[m, K + n] = -imag
    roots = [
        value.real for value, times in rounded.charpoly().complex_roots() for _ in range(times)
    ]
    roots.sort(key=arb.mid, reverse=True)
    # The real form of a Hermitian matrix has each eigenvalue twice.
    return [shift + (value + change.union(-change)) / _GRID for value in roots[::2]]


def _squared(value: Ball) -> Ball:
    return value.real * value.real + value.imag * value.imag


def _chordal(block: BallMatrix) -> Ball:
    return root(block.nrows() - (block * adjoint(block)).trace().real)


def _spectral(block: BallMatrix) -> Ball:
    return root(1 - _squared_cosines(block)[0])


def _fubini_study(block: BallMatrix) -> Ball:
    return _angle(_squared(block.det()))


def _geodesic(block: BallMatrix) -> Ball:
    return root(sum(_squared(_angle(square)) for square in _squared_cosines(block)))


def _diversity_product(block: BallMatrix) -> Ball:
    identity = acb_mat(np.eye(block.nrows()).tolist())
    return root((identity - block * adjoint(block)).det().real)


def _procrustes(block: BallMatrix) -> Ball:
    return root(2 * sum(1 - root(square) for square in _squared_cosines(block)))


_FORMULAS: "MappingProxyType[type[Metric], Callable[[BallMatrix], Ball]]" = MappingProxyType(
    {
        Chordal: _chordal,
        Spectral: _spectral,
        FubiniStudy: _fubini_study,
        Geodesic: _geodesic,
        DiversityProduct: _diversity_product,
        Procrustes: _procrustes,
    }
)
