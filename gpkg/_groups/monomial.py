"""Monomial groups: a permutation of the axes, with phases."""

import math

import numpy as np

from gpkg._groups.matrices import divisors, pick, realified, roots_of_unity
from gpkg._groups.request import Request
from gpkg._types import Array


def monomial(request: Request, rng: np.random.Generator) -> list[Array]:
    """A diagonal matrix and a shift of some cycles of axes, which often normalises it."""
    d = request.d
    length = pick(rng, [2, 3, *range(2, min(d, 16) + 1), *divisors(d)[1:]])
    cycles: list[int] = []
    while room := d - sum(cycles):
        fitting = [k for k in divisors(length) if k <= room]
        cycles.append(fitting[-1] if rng.random() < 0.8 else pick(rng, fitting))
    corners = np.cumsum([0, *cycles[:-1]])
    step = np.concatenate(
        [np.roll(np.arange(k), 1) + c for k, c in zip(cycles, corners, strict=True)]
    )
    shift = np.eye(d, dtype=complex)[step]

    order = pick(rng, (2, 2, 3, 3, 4)) if request.is_complex else 2
    exponents = rng.integers(order, size=d)
    if request.is_complex and rng.random() < 0.6:
        order = request.order(rng)
        order //= math.gcd(order, length) if rng.random() < 0.5 else 1
        exponents = np.concatenate(_multiplier_orbits(cycles, length, order, rng))
    if rng.random() < 0.4:
        twist = length if request.is_complex and rng.random() < 0.5 else 2
        shift[corners] *= roots_of_unity(rng.integers(twist, size=len(cycles)), twist)[:, None]

    generators = request.real_form([np.diag(roots_of_unity(exponents, order)), shift])
    extra = rng.random()
    if extra < 0.15 and request.is_complex:
        generators[1] = realified(shift, conjugating=True)
        return generators[rng.integers(2) :]
    if extra < 0.3:
        flip = np.concatenate([-np.arange(k) % k + c for k, c in zip(cycles, corners, strict=True)])
        generators = generators[rng.integers(2) :] + request.real_form([np.eye(d)[flip]])
    return generators


def _multiplier_orbits(
    cycles: list[int], length: int, order: int, rng: np.random.Generator
) -> list[Array]:
    """Exponents a, aq, aq², ... along each cycle, so the shift takes the diagonal to a power."""
    units = [q for q in range(2, order) if pow(q, length, order) == 1]
    multiplier = pick(rng, units or [1])
    orbits = []
    for k in cycles:
        spacing = order // math.gcd(pow(multiplier, k, order) - 1, order)
        first = spacing * int(rng.integers(order))
        orbits.append(np.array([first * pow(multiplier, j, order) % order for j in range(k)]))
    return orbits
