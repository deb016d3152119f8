"""Real numbers as whole multiples of 1/ONE, with a known error in each operation.

python-flint's balls take their precision from one setting that all threads share, so a proof
that raised it would disturb them, and be disturbed. Its integers have no such setting.
"""

import math
from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq, fmpz, fmpz_mat

from gpkg._types import Array

# python-flint's types are not checked.
Matrix: TypeAlias = Any

BITS = 192
ONE: int = 1 << BITS
# A power of ten is written out in full, which takes too long far beyond this one.
_LARGEST_EXPONENT = 10_000


def root(square: int) -> int:
    """The square root, rounded down, of a number that only its error can make negative."""
    return math.isqrt(max(square, 0) << BITS)


def angle(squared_cosine: int) -> int:
    """The angle in [0, π/2], to 2^10 units, by Euler's series for the arctangent of its half."""
    squared_cosine = min(max(squared_cosine, 0), ONE)
    term, ratio, total = root(ONE - squared_cosine), (ONE - root(squared_cosine)) // 2, 0
    for k in count(1):
        if term == 0:  # each term is less than half of the last
            break
        total += term
        term = (term * ratio * 2 * k >> BITS) // (2 * k + 1)
    return total


def cosine(radians: int) -> int:
    """The cosine of an angle in [0, π], to 2^10 units."""
    term, total = ONE, 0
    for k in count(1):
        if term == 0:
            break
        total += term if k % 2 else -term
        term = (term * radians * radians >> 2 * BITS) // (2 * k * (2 * k - 1))
    return total


def orthonormal_rows(parts: Array) -> Matrix:
    """An orthonormal basis, to 3 units, of what the exact vectors with parts (d, K, 1 or 2) span.

    It is in real form: a complex vector a + ib is the two rows [a, b] and [−b, a]. Gram and
    Schmidt's process runs in whole numbers, where its divisions are exact.
    """
    done: list[tuple[Array, Any]] = []
    units = []
    for vector in parts.transpose(1, 2, 0).tolist():
        given = rows = _real_form(vector)
        previous = 1
        for earlier, volume in done:
            rows, previous = (rows * volume - given @ earlier.T @ earlier) // previous, volume
        volume = given[0] @ rows[0]  # the Gram determinant of the vectors so far
        if volume == 0:
            raise ValueError(
                "a proof needs members of full rank, and as written one has dependent vectors. "
                "Save orthonormal bases, and certify those."
            )
        done.append((rows, volume))
        length = (volume * previous << 2 * BITS).isqrt()
        units += [[quotient(entry << 2 * BITS, length) for entry in row] for row in rows]
    return fmpz_mat(units)


def quotient(number: Any, divisor: Any) -> Any:
    """Division that rounds towards zero, and so keeps a real form one."""
    return number // divisor if number >= 0 else -(-number // divisor)


def eigenvalues(symmetric: Matrix) -> list[int]:
    """All the eigenvalues, to one unit and the largest first, however many coincide."""
    identity = fmpz_mat(np.eye(symmetric.nrows(), dtype=int).tolist())
    # Roots that crowd around zero are the quickest to tell apart.
    shift = int(symmetric[0, 0])
    return sorted(shift + x for x in _roots((symmetric - identity * shift).charpoly()))[::-1]


def _roots(polynomial: Any) -> Iterator[int]:
    """At any precision, flint gives each root a ball of its own. Exact bisection narrows it."""
    simple = polynomial // polynomial.gcd(polynomial.derivative())
    for ball, times in polynomial.complex_roots():
        middle, radius = (
            fmpq(2) ** int(exponent) * mantissa
            for mantissa, exponent in (ball.real.mid().man_exp(), ball.real.rad().man_exp())
        )
        sign = simple(middle + radius)
        while 2 * radius > 1:
            radius /= 2
            middle += -radius if simple(middle) * sign > 0 else radius
        yield from [int((middle + fmpq(1, 2)).floor())] * times


def _real_form(vector: list[list[Any]]) -> Array:
    """The rows (1 or 2) of a multiple of the vector, in whole numbers."""
    ratios = [_ratio(number) for part in vector for number in part]
    common, d = math.lcm(*(below for _, below in ratios)), len(vector[0])
    row = [fmpz(above * (common // below)) for above, below in ratios]
    rows = [row] if len(vector) == 1 else [row, [-entry for entry in row[d:]] + row[:d]]
    return np.array(rows, object)


def _ratio(number: Any) -> tuple[int, int]:
    if not isinstance(number, str):
        return number.as_integer_ratio()  # type: ignore[no-any-return]
    if "/" in number:
        above, below = number.split("/")
        return int(above), int(below)
    if abs(float(number.partition("e")[2] or 0)) > _LARGEST_EXPONENT:
        raise ValueError(
            f"a proof takes exponents of at most {_LARGEST_EXPONENT} in size, got {number[:40]}. "
            "Write that number as 0."
        )
    return Decimal(number).as_integer_ratio()
