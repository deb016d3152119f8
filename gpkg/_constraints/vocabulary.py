"""The members that an alphabet can spell in a space: listing, drawing and varying their words."""

from functools import cached_property, lru_cache

import numpy as np

from gpkg._constraints.letters import has_letters, letters_of
from gpkg._constraints.words import distinct, drawn_word, every_word, is_word
from gpkg._geometry.spaces import Space
from gpkg._groups.hadamard import flat_matrix, flat_roots
from gpkg._groups.matrices import divisors, roots_of_unity
from gpkg._types import Array

# Words with K > 1 are hard to come by, so the random ones are images of up to so many.
_SEEDS = 64
# Each flat matrix counts as so many of them, for good codes are mostly made of its images.
_FLAT_COPIES = 16
# Drawing ends after so many rounds, each of twice the number wanted.
_ROUNDS = 8
# A letter is changed only to one of so many nearest, since far ones seldom help.
_NEAR_LETTERS = 4


@lru_cache(maxsize=4)
def vocabulary(space: Space, alphabet: str) -> "Vocabulary":
    """Every packing checks its problem anew, and should not list the words anew."""
    return Vocabulary(space, letters_of(alphabet))


class Vocabulary:
    """The words (n, d, K) in some letters, of which the largest is scaled to 1."""

    def __init__(self, space: Space, letters: Array) -> None:
        self.space = space
        self.letters: Array = np.asarray(letters / abs(letters).max(), space.dtype)
        # The letters are permuted by the roots of unity of this order: the units.
        self.order = max(
            m
            for m in divisors(int(np.count_nonzero(letters)))
            if has_letters(self.letters, self.letters * np.exp(2j * np.pi / m))
        )
        units = roots_of_unity(np.arange(self.order), self.order)
        self.units = units if space.is_complex else units.real
        self.largest = self.letters[abs(self.letters).argmax()]

    @cached_property
    def every(self) -> Array | None:
        """One word for each member, or None if they are too many to list."""
        return every_word(self.space, self.letters, self.order == len(self.letters))

    @cached_property
    def near(self) -> Array:
        """For each letter, the indices of those to which it may be changed."""
        gaps = abs(self.letters[:, None] - self.letters)
        return np.argsort(gaps.round(9), axis=1, kind="stable")[:, 1 : 1 + _NEAR_LETTERS]

    def indices(self, entries: Array) -> Array:
        """The index of the nearest letter to each entry."""
        best, least = np.zeros(entries.shape, np.intp), np.full(entries.shape, np.inf)
        for index, letter in enumerate(self.letters):
            gaps = abs(entries - letter)
            best[gaps < least] = index
            np.minimum(least, gaps, out=least)
        return best

    def random(self, count: int, rng: np.random.Generator) -> Array:
        """Words of `count` different members, or of as many as could be found."""
        if self.every is not None:
            size = len(self.every)
            return np.asarray(self.every[rng.choice(size, min(count, size), replace=False)])
        words = np.zeros((0, self.space.d, self.space.K), self.space.dtype)
        for _ in range(_ROUNDS):
            words = distinct(self.space, np.concatenate([words, self.drawn(2 * count, rng)]))
            if len(words) >= count:
                break
        return words[:count]

    def drawn(self, count: int, rng: np.random.Generator) -> Array:
        """Up to `count` random words, which may repeat."""
        d = self.space.d
        if self.space.K == 1:
            words = rng.choice(self.letters, (count, d, 1))
            return np.asarray(words[words.any(axis=(1, 2))])
        if not len(self._seeds):
            return self._seeds
        rows = rng.random((count, d)).argsort(axis=1)
        words = self._seeds[rng.integers(len(self._seeds), size=(count, 1)), rows]
        return np.asarray(words * rng.choice(self.units, (count, d, 1)))

    def varied(self, words: Array, rng: np.random.Generator) -> Array:
        """Each word with one small random change, or as it was if the change spoils it."""
        n, d, K = words.shape
        new, each, a = words.copy(), np.arange(n), rng.integers(d, size=(n,))
        b, k = (a + rng.integers(1, d, size=(n,))) % d, rng.integers(K, size=(n,))
        # One letter; two letters of a column; a row times a unit; or two rows exchanged.
        kind = rng.integers(4 if K > 1 else 2, size=(n,))
        for rows, chosen in ((a, kind < 2), (b, kind == 1)):
            place = each[chosen], rows[chosen], k[chosen]
            steps = rng.integers(self.near.shape[1], size=chosen.sum())
            new[place] = self.letters[self.near[self.indices(words[place]), steps]]
        turned, swapped = each[kind == 2], each[kind == 3]
        new[turned, a[turned]] *= self.units[rng.choice([1, -1], (len(turned), 1)) % self.order]
        new[swapped, a[swapped]] = words[swapped, b[swapped]]
        new[swapped, b[swapped]] = words[swapped, a[swapped]]
        return np.where(is_word(new)[:, None, None], new, words)

    @cached_property
    def _seeds(self) -> Array:
        """Random words, and columns of Hadamard or Fourier matrices, which chance may not find."""
        d, K, rng = self.space.d, self.space.K, np.random.default_rng(0)
        found = [drawn_word(self.space, self.letters, rng) for _ in range(_SEEDS)]
        for n in divisors(d):
            if n >= K and self.order % flat_roots(n) == 0:
                blocks = [flat_matrix(n)[:, rng.permutation(n)[:K]] for _ in range(d // n)]
                found += [self.largest * np.vstack(blocks)] * _FLAT_COPIES
        if not self.letters.all():
            found.append(self.largest * np.eye(d, K))
        return np.array([w for w in found if w is not None], self.space.dtype).reshape(-1, d, K)
