"""Steiner systems S(2, k, v), as arrays with the k points of a block in each row."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

import numpy as np

from gpkg._groups.finite_fields import Field, prime_powers
from gpkg._types import Array


def systems(most: int) -> Iterator[tuple[str, int, int, Callable[[], Array]]]:
    """Those on up to `most` points: a name, k, v, and a maker of the blocks."""
    for v in range(3, most + 1):
        yield f"pairs of {v} points", 2, v, partial(pairs, v)
        if v > 3 and v % 6 in (1, 3):
            yield f"triples of {v} points", 3, v, partial(triples, v)
    for q in prime_powers(math.isqrt(most)):
        for n in range(2, most.bit_length()):
            if q > 3 and q**n <= most:  # smaller lines are pairs or triples
                yield f"lines in AG({n}, {q})", q, q**n, partial(affine_lines, q, n)
            if q > 2 and (v := (q ** (n + 1) - 1) // (q - 1)) <= most:
                yield f"lines in PG({n}, {q})", q + 1, v, partial(projective_lines, q, n)


def pairs(v: int) -> Array:
    """All pairs of v points."""
    return np.column_stack(np.triu_indices(v, 1))


def triples(v: int) -> Array:
    """Bose's system for v ≡ 3 mod 6, and Skolem's for v ≡ 1 mod 6, on three copies of Z_n."""
    n = v // 3
    half = (n + 1) // 2

    def point(x: int, copy: int) -> int:
        return x + copy % 3 * n

    def mean(x: int, y: int) -> int:
        total = (x + y) % n
        return total // 2 + total % 2 * half

    blocks = [[point(x, i) for i in range(3)] for x in range(n if n % 2 else half)]
    for i in range(3):
        for x, y in combinations(range(n), 2):
            blocks.append([point(x, i), point(y, i), point(mean(x, y), i + 1)])
        if n % 2 == 0:
            blocks += [[v - 1, point(x + half, i), point(x, i + 1)] for x in range(half)]
    return np.array(blocks)


def affine_lines(q: int, n: int) -> Array:
    """The lines of the affine space of dimension n over GF(q)."""
    field = Field(q**n)
    directions = field.powers[: (q**n - 1) // (q - 1), None]
    through_zero = field.multiply(directions, field.subfield(q))
    return _distinct(field.add(np.arange(q**n)[:, None, None], through_zero))


def projective_lines(q: int, n: int) -> Array:
    """The lines of the projective space of dimension n over GF(q)."""
    field, v = Field(q ** (n + 1)), (q ** (n + 1) - 1) // (q - 1)
    others = field.logs[field.add(field.powers[1:v, None], field.subfield(q))] % v
    through_one = _distinct(np.pad(others, ((0, 0), (1, 0))))
    return _distinct((np.arange(v)[:, None, None] + through_one) % v)


def _distinct(blocks: Array) -> Array:
    return np.unique(np.sort(blocks.reshape(-1, blocks.shape[-1])), axis=0)
