"""A search for a good linear code over the units of an alphabet."""

import math

import numpy as np

from gpkg._groups.hadamard import characters
from gpkg._groups.matrices import divisors, pick
from gpkg._groups.word_groups import WordGroup
from gpkg._search.operators.attempt import Attempt
from gpkg._types import Array

# A linear code's coordinates are each replaced about so often, by the best of so many characters.
_SWAPS, _CHARACTERS = 12, 256
# Noise of up to this factor in judging a swap keeps that search from cycling.
_NOISE = 1.2


def linear_code(attempt: Attempt, word: Array, units: Array, least: float) -> WordGroup:
    """A diagonal group of at least `least` elements, under which the word's images lie far apart.

    Its d coordinates are characters of an abelian group, which are swapped one at a time.
    """
    (d, K), rng, landscape = word.shape, attempt.rng, attempt.landscape
    orders = _cyclic_orders(len(units), least, rng)
    size = math.prod(orders)
    options = characters(orders, rng.permutation(size)[: _CHARACTERS // K]).T
    trials = _single(options[:, 1:])
    # What each row adds to the block of the word with an image, before its character's value.
    rows = (word.conj()[:, :, None] * word[:, None]).reshape(d, -1) / (abs(word[:, 0]) ** 2).sum()
    rows = _single(rows)
    code = rng.permutation(max(d, len(options)))[:d] % len(options)
    best, lowest = code.copy(), np.inf
    for a in rng.integers(d, size=_SWAPS * d):
        rest = rows.T @ trials[code] - rows[a, :, None] * trials[code[a]]
        if landscape.overlap.floor < 0:
            overlaps = np.square(np.square((1 + rest + rows[a] * trials) / 2))
        else:  # ‖rest + row · trial‖², for a trial of magnitude 1
            cross = 2 * rows[a] @ rest.conj()
            overlaps = (
                (cross * trials).real + (abs(rest) ** 2).sum(axis=0) + (abs(rows[a]) ** 2).sum()
            )
        squares = overlaps * overlaps
        energies = np.einsum("cn,cn->c", squares, squares) * rng.uniform(1, _NOISE, len(trials))
        code[a] = energies.argmin()
        if (largest := overlaps[code[a]].max()) < lowest:
            best, lowest = code.copy(), largest
        attempt.budget.spend(2 * landscape.costs.swapping_character(trials.size // 3))
        if attempt.budget.left <= 0:
            break
    return WordGroup(np.tile(np.arange(d), (size, 1)), options[best].T)


def _cyclic_orders(units: int, least: float, rng: np.random.Generator) -> tuple[int, ...]:
    """Divisors of the number of units, most often itself, whose product is just large enough."""
    orders: tuple[int, ...] = ()
    cyclic = divisors(units)[1:]
    while (size := math.prod(orders)) < max(least, 2):
        enough = next((m for m in cyclic if size * m >= least), units)
        orders += (min(enough, pick(rng, [*cyclic, units, units])),)
    return orders


def _single(array: Array) -> Array:
    return np.ascontiguousarray(array, np.complex64 if np.iscomplexobj(array) else np.float32)
