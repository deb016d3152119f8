"""Harmonic frames: the characters of an abelian group, restricted to a subset.

The frame is equiangular and tight just if the subset is a difference set (Xia, Zhou and
Giannakis, 2005; Ding and Feng, 2007). The set's complement gives the Naimark complement.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gpkg._constructions.equiangular import frame
from gpkg._constructions.recipe import Recipe, call, vectors
from gpkg._groups.finite_fields import Field, prime_factors, prime_powers
from gpkg._groups.hadamard import characters
from gpkg._types import Array

# A name, the orders of the group's cyclic factors, the set's size, and a maker of its indicator.
_DifferenceSet = tuple[str, tuple[int, ...], int, Callable[[], Array]]


def harmonic_frames(most: int) -> Iterator[Recipe]:
    """The ETFs of Singer, Paley, McFarland, twin prime power and quartic residue sets."""
    for name, orders, k, inside in _difference_sets(most):
        v, roots = math.prod(orders), math.lcm(*orders)
        for source, d, chosen in (
            (f"the {name} difference set", k, inside),
            (f"the complement of the {name} difference set", v - k, call(np.invert, inside)),
        ):
            if 2 <= d <= most:
                make = call(partial(characters, orders), call(np.flatnonzero, chosen))
                yield frame(f"{source} ({v}, {k})", roots == 2, d, v, make, roots=roots)


def gauss_frames(most: int) -> Iterator[Recipe]:
    """The q(q − 1) products of an additive and a multiplicative character of GF(q).

    Their inner products are Gauss sums, of magnitude √q at most (Ding and Feng, 2007).
    """
    for q in prime_powers(most + 1)[1:]:
        roots = _additive_group(q)[0] * (q - 1)
        source, coherence = f"the Gauss sums of GF({q})", math.sqrt(q) / (q - 1)
        make = partial(_gauss, q)
        yield vectors(source, "complex", q - 1, q * (q - 1), coherence, make, roots=roots)


def _difference_sets(most: int) -> Iterator[_DifferenceSet]:
    orders = prime_powers(2 * most + 3)
    for t in range(1, math.isqrt(most) + 1, 2):
        for zero, p in enumerate((4 * t * t + 1, 4 * t * t + 9)):
            if prime_factors(p) == {p: 1} and p > 13:
                yield "quartic residue", (p,), p // 4 + zero, partial(_residues, p, 4, bool(zero))
    for q in orders:
        if q % 4 == 3:
            yield "Paley", _additive_group(q), q // 2, partial(_residues, q, 2, False)
        if q % 2 and q * (q + 2) // 2 <= most and q + 2 in orders:
            group = _additive_group(q) + _additive_group(q + 2)
            yield "twin prime power", group, q * (q + 2) // 2, partial(_twin, q)
        n = 2
        while (r := (q**n - 1) // (q - 1)) <= most:
            yield "Singer", (q * r + 1,), r, partial(_singer, q, n + 1)
            if q ** (n - 1) * r <= most:
                group = _additive_group(r + 1) + _additive_group(q**n)
                yield "McFarland", group, q ** (n - 1) * r, partial(_mcfarland, q, n)
            n += 1


def _additive_group(order: int) -> tuple[int, ...]:
    return tuple(p for p, exponent in prime_factors(order).items() for _ in range(exponent))


def _residues(q: int, power: int, with_zero: bool) -> Array:
    return np.append(with_zero, Field(q).logs[1:] % power == 0)


def _twin(q: int) -> Array:
    inside = np.outer(*(Field(order).character(np.arange(order)) for order in (q, q + 2))) == 1
    inside[:, 0] = True
    return np.asarray(inside)


def _singer(q: int, n: int) -> Array:
    return np.asarray(Field(q**n).traces(q, (q**n - 1) // (q - 1)) == 0)


def _mcfarland(q: int, n: int) -> Array:
    """Each hyperplane of GF(q)ⁿ in a coset of its own, and one coset empty."""
    field, r = Field(q**n), (q**n - 1) // (q - 1)
    hyperplane = np.append(0, field.powers[field.traces(q, q**n - 1) == 0])
    inside = np.zeros((r + 1, q**n), bool)
    inside[np.arange(r)[:, None], field.multiply(field.powers[:r, None], hyperplane)] = True
    return inside


def _gauss(q: int) -> Array:
    additive = characters(_additive_group(q), Field(q).powers)
    return np.asarray(additive[:, None] * characters((q - 1,), np.arange(q - 1)))
