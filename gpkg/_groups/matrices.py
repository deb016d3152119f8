"""Building blocks for generators. A generator acts on row vectors, from the right."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from gpkg._types import Array

Option = TypeVar("Option")


def roots_of_unity(exponents: Array, order: int) -> Array:
    return np.asarray(np.exp(2j * np.pi * exponents / order))


def realified(matrix: Array, conjugating: bool = False) -> Array:
    """A complex d×d matrix as a real 2d×2d one, on alternating real and imaginary parts.

    With `conjugating`, vectors are conjugated first, which is a symmetry of every metric too.
    """
    d = len(matrix)
    real = np.empty((d, 2, d, 2))
    sign = -1 if conjugating else 1
    real[:, 0, :, 0], real[:, 0, :, 1] = matrix.real, matrix.imag
    real[:, 1, :, 0], real[:, 1, :, 1] = -sign * matrix.imag, sign * matrix.real
    return real.reshape(2 * d, 2 * d)


def divisors(number: int) -> list[int]:
    return [k for k in range(1, number + 1) if number % k == 0]


def pick(rng: np.random.Generator, options: Sequence[Option]) -> Option:
    """One option at random; far quicker than `rng.choice`."""
    return options[int(rng.random() * len(options))]


def random_word(generators: list[Array] | Array, rng: np.random.Generator) -> Array:
    """A product of a few generators."""
    length = pick(rng, (1, 2, 3, 5, 8, 13, 20))
    word: Array = generators[int(rng.random() * len(generators))]
    for index in rng.integers(len(generators), size=length - 1):
        word = word @ generators[index]
    return word


def order_up_to_phase(eigenvalues: Array, most: int) -> int:
    """The least power that makes a matrix a multiple of the identity; 1 if above `most`."""
    turns = np.angle(eigenvalues / eigenvalues[0]) / (2 * np.pi) * np.arange(1, most + 1)[:, None]
    return int((abs(turns - turns.round()).max(axis=1) < 1e-7).argmax()) + 1


def random_element(generators: list[Array], rng: np.random.Generator) -> Array:
    """A random word, to a power that often leaves it with a small order."""
    word = random_word(generators, rng)
    order = order_up_to_phase(np.linalg.eigvals(word), 120)
    return np.linalg.matrix_power(word, pick(rng, divisors(order)[:-1] or [1]))


def block_diagonal(blocks: list[Array]) -> Array:
    """Square real blocks along a diagonal; SciPy's version takes longer than a trial."""
    size = sum(map(len, blocks))
    matrix, corner = np.zeros((size, size)), 0
    for block in blocks:
        matrix[corner : corner + len(block), corner : corner + len(block)] = block
        corner += len(block)
    return matrix
