"""Binary codes as points: n signs at Hamming distance h have the cosine 1 − 2h/n."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gpkg._constructions.recipe import Recipe, call, vectors
from gpkg._constructions.unbiased import kerdock
from gpkg._groups import codes
from gpkg._groups.hadamard import hadamard, has_hadamard
from gpkg._types import Array

# Longer even-weight codes have millions of words, and Leech's points are better.
_LONGEST_EVEN = 20
_MOST_PUNCTURES = 3

# A name, the length, size and distance, how often shortening halves it, and a maker of its signs.
_Code = tuple[str, int, int, int, int, Callable[[], Array]]


def binary_codes(most: int) -> Iterator[Recipe]:
    """Each code, shortened (half of the words go) and punctured (the distance falls by one)."""
    for name, n, size, distance, halvings, signs in _codes(most + 8):
        for shortened in range(halvings + 1):
            for punctured in range(min(distance // 2, _MOST_PUNCTURES + 1)):
                d, h, N = n - shortened - punctured, distance - punctured, size >> shortened
                source = f"the {name} code ({n}, {size}, {distance})"
                source += f", shortened by {shortened}" * bool(shortened)
                source += f", punctured in {punctured}" * bool(punctured)
                make = call(partial(_cut, shortened, punctured), signs)
                whole = not shortened and (name != "even-weight" or n % 2 == 0)
                yield vectors(source, "sphere", d, N, 1 - 2 * h / d, make, roots=2, antipodal=whole)


def _codes(longest: int) -> Iterator[_Code]:
    yield "Golay", 24, 2**12, 8, 6, call(_signs, codes.golay)
    yield "Julin", 12, 144, 4, 1, call(_signs, codes.julin)
    for n in range(4, longest + 1, 4):
        if has_hadamard(n):
            yield "Hadamard", n, 2 * n, n // 2, 1, call(_both_signs, partial(hadamard, n))
    for n in range(3, _LONGEST_EVEN + 1):
        yield "even-weight", n, 2 ** (n - 1), 2, 0, call(_signs, partial(codes.even_weight, n))
    for m in range(4, longest.bit_length()):
        n = 2**m
        if m % 2 == 0:
            name = "Nordstrom–Robinson" if m == 4 else "Kerdock"
            make = call(_both_signs, partial(kerdock, n, n // 2))
            yield name, n, n * n, (n - 2 ** (m // 2)) // 2, 4, make
        make = call(_signs, partial(codes.dual_bch, m))
        yield "extended dual BCH", n, 2 * n * n, n // 2 - 2 ** (m // 2), 3, make


def _signs(words: Array) -> Array:
    return np.asarray(1.0 - 2 * words)


def _both_signs(rows: Array) -> Array:
    return np.vstack([rows, -rows])


def _cut(shortened: int, punctured: int, signs: Array) -> Array:
    words = signs[(signs[:, :shortened] > 0).all(axis=1), shortened:]
    # Puncturing where a closest pair differs makes the new distance exact.
    nearest = 1 + (words[1:] @ words[0]).argmax()
    return np.delete(words, np.flatnonzero(words[0] != words[nearest])[:punctured], axis=1)
