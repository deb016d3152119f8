"""Groups that map words to words: they permute the rows, and multiply each by a unit."""

import math
from typing import NamedTuple

import numpy as np

from gpkg._groups.matrices import divisors, pick
from gpkg._types import Array

# Up to so many generators are tried, of which those that make the group too large are dropped.
_TRIALS = 8


class WordGroup(NamedTuple):
    """Element h gives row a the row `sources[h, a]` times `factors[h, a]`. The first is 1."""

    sources: Array
    factors: Array

    @property
    def order(self) -> int:
        return len(self.sources)

    def images(self, words: Array) -> Array:
        """The images (n, order, d, K) of words (n, d, K)."""
        return np.asarray(words[:, self.sources] * self.factors[..., None])


def trivial_group(d: int) -> WordGroup:
    return WordGroup(np.arange(d)[None], np.ones((1, d)))


def random_group(
    d: int, units: Array, most: int, is_signed: bool, rng: np.random.Generator
) -> WordGroup:
    """A group of at most `most` elements. Unless it is signed, a common unit counts for nothing."""
    m = len(units)
    generators: list[Array] = []
    elements = np.stack([np.arange(d), np.zeros(d, np.intp)])[None]
    for _ in range(_TRIALS):
        trial = _generator(d, m, rng)
        if (larger := _closure(elements, [*generators, trial], m, most, is_signed)) is not None:
            elements, generators = larger, [*generators, trial]
        if 2 * len(elements) > most:
            break
    return WordGroup(elements[:, 0], units[elements[:, 1]])


def _generator(d: int, m: int, rng: np.random.Generator) -> Array:
    """Sources and exponents (2, d): a shift or a multiplier on blocks of rows, or a diagonal."""
    rows, kind = np.arange(d), rng.integers(4)
    length = pick(rng, divisors(d - pick(rng, (0, 0, 1)))[1:] or [d])
    block, place = np.divmod(rows, length)
    is_moved, order = block < d // length, pick(rng, divisors(m))
    if kind == 0:
        return np.stack([rows, rng.integers(order, size=d) * (m // order)])
    if kind == 1:
        return np.stack([rows, rows // pick(rng, divisors(d)) % order * (m // order)])
    factor = pick(rng, [k for k in range(1, length) if math.gcd(k, length) == 1])
    moved = place * factor if kind == 2 and factor > 1 else place + pick(rng, divisors(length)[:-1])
    twist = (place == 0) * (m // order) * rng.integers(2)
    return np.stack([np.where(is_moved, block * length + moved % length, rows), twist % m])


def _closure(
    elements: Array, generators: list[Array], m: int, most: int, is_signed: bool
) -> Array | None:
    known, fresh = {each.tobytes(): each for each in elements}, elements
    while len(fresh):
        count = len(known)
        for sources, exponents in generators:
            products = np.ascontiguousarray(fresh[:, :, sources])
            products[:, 1] += exponents
            products[:, 1] = (products[:, 1] - (not is_signed) * products[:, 1, :1]) % m
            known.update((each.tobytes(), each) for each in products)
            if len(known) > most:
                return None
        fresh = np.array(list(known.values())[count:])
    return np.array(list(known.values()))
