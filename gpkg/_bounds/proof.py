"""The proof of a linear-programming bound, with no rounding at all.

Let g be a sum of zonal polynomials with weights of at least zero. Its sum over all ordered pairs
of N members is at least zero, so some two members have g ≥ −g(1)/(N − 1). If g is below that
wherever the closeness is at most s, then those two are closer than s.
"""

import math
from typing import Any

from flint import fmpq, fmpq_mat, fmpz_mat

from gpkg._bounds.zonal import RING, Polynomial, rational, zonal_polynomials
from gpkg._geometry.spaces import Space
from gpkg._types import Array

# A proof that needs more boxes than this has too thin a margin, and is given up.
_MOST_BOXES = 3000


def proves(space: Space, N: int, degree: int, weights: Array, closeness: float) -> bool:
    """Whether the weights prove that some pair of any N members is closer than this."""
    if not (weights >= 0).all():
        return False
    terms = zip(map(rational, weights), zonal_polynomials(space, degree), strict=True)
    g: Polynomial = sum(weight * polynomial for weight, polynomial in terms)
    excess = g * (N - 1) + g(fmpq(1), fmpq(1))
    return all(is_negative(excess.compose(*piece)) for piece in _pieces(space.K, closeness))


def is_negative(polynomial: Polynomial) -> bool:
    """Whether a polynomial is proved to be below zero on the whole unit square.

    On a box it lies between its least and greatest Bernstein coefficients. Boxes are halved
    until all of those are negative.
    """
    if polynomial.is_zero():
        return False
    m, n = map(int, polynomial.degrees())
    powers = fmpq_mat([[polynomial[i, j] for j in range(n + 1)] for i in range(m + 1)])
    boxes = [(_to_bernstein(m) * powers * _to_bernstein(n).transpose()).numer_denom()[0]]
    across, along = _halves(m), [half.transpose() for half in _halves(n)]
    for _ in range(_MOST_BOXES):
        box = boxes.pop()
        if max(box[0, 0], box[m, 0], box[0, n], box[m, n]) >= 0:  # the values at the corners
            return False
        if max(box.entries()) >= 0:
            boxes += [left * box * right for left in across for right in along]
        if not boxes:
            return True
    return False


def _pieces(K: int, closeness: float) -> list[tuple[Polynomial, Polynomial]]:
    """Maps of the unit square that cover 0 ≤ y ≤ x ≤ 1 with x + y ≤ s, and y = 0 if K = 1."""
    s, (u, v) = rational(closeness), RING.gens()
    if K == 1:
        return [(s * u, 0 * v)]
    corner = max(s - 1, fmpq(0))
    y = corner + (s / 2 - corner) * v
    pieces = [(y + (s - 2 * y) * u, y)]
    if corner > 0:
        pieces.append((corner * v + (1 - corner * v) * u, corner * v))
    return pieces


def _to_bernstein(n: int) -> Any:
    span = range(n + 1)
    return fmpq_mat([[fmpq(math.comb(i, j), math.comb(n, j)) for j in span] for i in span])


def _halves(n: int) -> list[Any]:
    """De Casteljau's matrices for the two halves of an interval, times 2^n."""
    rows = [[math.comb(i, j) << (n - i) for j in range(n + 1)] for i in range(n + 1)]
    mirrored = [row[::-1] for row in rows[::-1]]
    return [fmpz_mat(rows), fmpz_mat(mirrored)] if n else [fmpz_mat(rows)]
