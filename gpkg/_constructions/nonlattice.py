"""Kissing configurations of sphere packings that are no lattices (Leech and Sloane, 1971)."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np

from gpkg._constructions.lattices import kissing, placed
from gpkg._constructions.recipe import Recipe, call
from gpkg._groups import codes
from gpkg._groups.finite_fields import all_words
from gpkg._types import Array


def quadruple_codes(most: int) -> Iterator[Recipe]:
    """Construction A: the axes, and signs on quadruples that share no triple.

    The quadruples come from a Steiner system on 10 points, and from two copies of K₆. P13a has
    P12a as its equator, and Julin's code above and below it.
    """
    for name, n, count, make in (("P10b", 10, 30, _circles), ("P12a", 12, 51, _matched_edges)):
        for d, blocks in ((n, count), (n - 1, count * (n - 4) // n)):
            source = f"the packing {name}" + ", shortened" * (d < n)
            yield kissing(source, d, 2 * d + 16 * blocks, call(partial(_signed, d), make))
    yield kissing("the packing P13a", 13, 840 + 2 * (144 + 1), _laminated)


def _signed(d: int, blocks: Array) -> Array:
    signed = placed(d, blocks[blocks.max(axis=1) < d], 1.0 - 2 * all_words(2, 4))
    return np.vstack([np.eye(d), -np.eye(d), signed])


def _circles() -> Array:
    """The hexads through two points, less those points."""
    hexads = codes.hexads()
    return np.nonzero(hexads[hexads[:, :2].all(axis=1), 2:])[1].reshape(-1, 4)


def _matched_edges() -> Array:
    """Two edges from like matchings of two copies of K₆, or from one matching of one copy."""
    matchings = [[[i, 5], [(i + 1) % 5, (i - 1) % 5], [(i + 2) % 5, (i - 2) % 5]] for i in range(5)]
    across = [[*e, f[0] + 6, f[1] + 6] for edges in matchings for e in edges for f in edges]
    within = np.array([e + f for e, f in combinations(matchings[0], 2)])
    return np.vstack([across, within, within + 6])


def _laminated() -> Array:
    north = np.pad(
        np.vstack([0.5 - codes.julin(), np.zeros(12)]), ((0, 0), (0, 1)), constant_values=1
    )
    return np.vstack([np.pad(_signed(12, _matched_edges()), ((0, 0), (0, 1))), north, -north])
