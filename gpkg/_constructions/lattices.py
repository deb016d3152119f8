"""The shortest vectors of lattices, after Conway and Sloane's Sphere Packings, Lattices and Groups.

Any two are at least 60° apart.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gpkg._constructions.recipe import Recipe, call, vectors
from gpkg._geometry.linalg import complement
from gpkg._groups import codes
from gpkg._groups.finite_fields import all_words
from gpkg._groups.steiner import pairs
from gpkg._types import Array

_SIGNS = np.array([1.0, -1.0])


def lattices(most: int) -> Iterator[Recipe]:
    """The root systems D_n and E_n, and the lattices of Barnes and Wall, K12 and Leech."""
    for n in range(3, most + 1):
        yield kissing(f"the root system D{n}", n, 2 * n * (n - 1), partial(_two_entries, n))
    for k in range(3, most.bit_length()):
        source = "the root system E8" if k == 3 else f"the Barnes–Wall lattice BW{2**k}"
        size = math.prod(2 + 2**i for i in range(1, k + 1))
        yield kissing(source, 2**k, size, partial(barnes_wall, k))
    for n, size in ((6, 72), (7, 126)):
        yield kissing(f"the root system E{n}", n, size, partial(_exceptional_roots, n))
    yield kissing("the Coxeter–Todd lattice", 12, 756, call(_as_real, coxeter_todd))
    yield vectors("two shells of the lattice E8", "sphere", 8, 2400, 3 / 4, _shells, antipodal=True)
    yield kissing("the Leech lattice", 24, 196_560, leech)


def kissing(source: str, d: int, size: int, make: Callable[[], Array]) -> Recipe:
    """The recipe for an antipodal kissing configuration."""
    return vectors(source, "sphere", d, size, 1 / 2, make, antipodal=True)


def placed(n: int, supports: Array, values: Array) -> Array:
    """All vectors of length n that hold a row of `values` at a row of `supports`."""
    rows = np.zeros((len(supports), len(values), n), values.dtype)
    np.put_along_axis(rows, supports[:, None], values[None], axis=2)
    return rows.reshape(-1, n)


def lifted(words: Array, weight: int, factors: Array) -> Array:
    """The words of this weight, with their nonzero entries multiplied by each row of `factors`."""
    chosen = words[np.count_nonzero(words, axis=1) == weight]
    rows = placed(words.shape[1], np.nonzero(chosen)[1].reshape(-1, weight), factors)
    return np.asarray(rows * chosen.repeat(len(factors), axis=0))


def barnes_wall(k: int) -> Array:
    """Quadratic signs on the affine subspaces of GF(2)ᵏ of odd dimension."""
    n, parts = 2**k, []
    flats = np.arange(n)[:, None]
    for j in range(1, k + 1):
        larger = {
            frozenset(points): points
            for flat in flats.tolist()
            for step in range(n)
            if flat[0] ^ step not in flat
            for points in [flat + [x ^ step for x in flat]]
        }
        flats = np.array(list(larger.values()))
        if j % 2:
            parts.append(placed(n, flats, _SIGNS[codes.reed_muller(2, j)]) / 2 ** (j // 2))
    return np.vstack(parts)


def coxeter_todd() -> Array:
    """The Eisenstein vectors (756, 6) that reduce modulo 2 to the hexacode."""
    letters = np.append(0, np.exp(2j * np.pi / 3 * np.arange(3)))
    axes = placed(6, np.arange(6)[:, None], 2 * np.outer(letters[1:], _SIGNS).reshape(-1, 1))
    return np.vstack([axes, lifted(letters[codes.hexacode()], 4, _SIGNS[all_words(2, 4)])])


def leech() -> Array:
    """The vectors of shapes (4², 0²²), (2⁸, 0¹⁶) and (∓3, ±1²³), from the Golay code."""
    golay = codes.golay().astype(np.int8)
    signs = _SIGNS.astype(np.int8)
    octads = 2 * lifted(golay, 8, signs[codes.even_weight(8)])
    odd = signs[golay][:, None] * (1 - 4 * np.eye(24, dtype=np.int8))
    return np.vstack([4 * _two_entries(24).astype(np.int8), octads, odd.reshape(-1, 24)])


def _exceptional_roots(n: int) -> Array:
    """The roots of E8 that are perpendicular to one root, or to two that are 60° apart."""
    roots = barnes_wall(3)
    poles = np.vstack([roots[0], roots[roots @ roots[0] == 1][0]])[: 8 - n].T
    return np.asarray(roots[~(roots @ poles).any(axis=1)] @ complement(poles))


def _shells() -> Array:
    """The roots of E8, and the sums of two perpendicular ones."""
    roots = barnes_wall(3)
    first, second = np.nonzero(np.triu(roots @ roots.T == 0))
    return np.vstack([roots, np.unique(roots[first] + roots[second], axis=0)])


def _two_entries(n: int) -> Array:
    return placed(n, pairs(n), _SIGNS[all_words(2, 2)])


def _as_real(rows: Array) -> Array:
    return rows.view(np.float64)
