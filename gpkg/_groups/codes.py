"""Error-correcting codes, as arrays with one word in each row.

The source for all is MacWilliams and Sloane, The Theory of Error-Correcting Codes (1977).
"""

from itertools import combinations

import numpy as np

from gpkg._groups.finite_fields import Field, all_words
from gpkg._types import Array


def span(generators: Array, p: int = 2) -> Array:
    """The linear code over GF(p) with these independent generators."""
    return np.asarray(all_words(p, len(generators)) @ generators % p)


def golay(p: int = 2) -> Array:
    """The extended Golay code: [24, 12, 8] for p = 2, and [12, 6, 6] for p = 3."""
    # Factors of x²³ − 1 and x¹¹ − 1, lowest power first.
    polynomial = [1, 0, 1, 0, 1, 1, 1, 0, 0, 0, 1, 1] if p == 2 else [2, 0, 1, 2, 1, 1]
    k = len(polynomial)
    cyclic = np.array([np.pad(polynomial, (shift, k - 1 - shift)) for shift in range(k)])
    return span(np.column_stack([cyclic, -cyclic.sum(axis=1)]), p)


def hexads() -> Array:
    """The 132 blocks of the Steiner system S(5, 6, 12): supports of the ternary Golay code."""
    supports = np.unique(golay(3) != 0, axis=0).astype(np.int64)
    return np.asarray(supports[supports.sum(axis=1) == 6])


def julin() -> Array:
    """Julin's (12, 144, 4) code: the hexads, six disjoint pairs, and their complements."""
    pairs = np.eye(6, dtype=np.int64).repeat(2, axis=1)
    return np.vstack([hexads(), pairs, 1 - pairs])


def hexacode() -> Array:
    """The [6, 3, 4] code over GF(4): a quadratic's values, and its two leading coefficients."""
    field, x = Field(4), np.arange(4)
    a, b, c = all_words(4, 3).T[:, :, None]
    values = field.add(field.multiply(field.add(field.multiply(a, x), b), x), c)
    return np.hstack([values, a, b])


def reed_muller(degree: int, m: int) -> Array:
    """The values on GF(2)ᵐ of all polynomials of at most this degree."""
    x = all_words(2, m)
    terms = (term for k in range(degree + 1) for term in combinations(range(m), k))
    return span(np.array([x[:, list(term)].prod(axis=1) for term in terms]))


def even_weight(n: int) -> Array:
    """The [n, n − 1, 2] code."""
    return span(np.column_stack([np.eye(n - 1, dtype=np.int64), np.ones(n - 1, np.int64)]))


def dual_bch(m: int) -> Array:
    """The words Tr(ax + bx³) + c on GF(2ᵐ), which for odd m extend the Gold code."""
    n = 2**m - 1
    traces = Field(2**m).traces(2, n)
    rows = [traces[(j + power * np.arange(n)) % n] for power in (1, 3) for j in range(m)]
    return span(np.vstack([np.pad(rows, ((0, 0), (1, 0))), np.ones(n + 1, np.int64)]))
