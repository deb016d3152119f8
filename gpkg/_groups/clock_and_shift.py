"""Weyl–Heisenberg groups of clock and shift matrices, and the Clifford groups that permute them."""

import math

import numpy as np

from gpkg._groups.matrices import (
    divisors,
    pick,
    random_element,
    random_word,
    realified,
    roots_of_unity,
)
from gpkg._groups.request import Request
from gpkg._types import Array


def clock_and_shift(request: Request, rng: np.random.Generator) -> list[Array]:
    """The clocks and shifts of some tensor factors, or a subgroup, perhaps with a Clifford."""
    d = request.d
    factors: list[int] = []
    while room := [
        q for q in divisors(d // math.prod(factors))[1:] if request.is_complex or q == 2
    ]:
        factors.append(pick(rng, room))
        if rng.random() < 0.25:
            break
    if not factors:
        return []
    displacements, cliffords, places = [], [], []
    for index, q in enumerate(factors):
        before = math.prod(factors[:index])
        after = d // (before * q)
        places.append(np.arange(d) // after % q)
        clock, shift, fourier, chirp = (
            np.kron(np.kron(np.eye(before), matrix), np.eye(after)) for matrix in _operators(q)
        )
        displacements += [clock, shift]
        cliffords += [fourier, chirp] if request.is_complex else [fourier]
        if index and (common := math.gcd(q, factors[index - 1])) > 1:
            cliffords.append(np.diag(roots_of_unity(places[-1] * places[-2], common)))

    generators = displacements
    if math.prod(factors) ** 2 > request.N * 1.6 or rng.random() < 0.3:
        count = rng.integers(1, len(displacements) + 1)
        generators = [random_word(displacements, rng) for _ in range(count)]
    if rng.random() < 0.15:
        generators = [random_element(cliffords + displacements, rng) for _ in range(2)]
    elif rng.random() < 0.65:
        generators = [*generators, random_element(cliffords + displacements[:1], rng)]
    real = request.real_form(generators)
    if request.is_complex and rng.random() < 0.15:
        real.append(realified(random_word([np.eye(d), *cliffords], rng), conjugating=True))
    return real


def _operators(q: int) -> tuple[Array, Array, Array, Array]:
    """The clock, shift, Fourier and chirp matrices of size q."""
    j = np.arange(q)
    return (
        np.diag(roots_of_unity(j, q)),
        np.roll(np.eye(q), 1, axis=1),
        roots_of_unity(np.outer(j, j), q) / math.sqrt(q),
        np.diag(roots_of_unity(j * (j + q), 2 * q)),
    )
