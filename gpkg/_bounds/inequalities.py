"""The known limits on how far apart N members can be. docs/bounds.md gives their sources.

Each function yields the inequalities that hold for its arguments, and no others.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gpkg._bounds.jacobi import Jacobi
from gpkg._bounds.levenshtein import least_closeness


class Inequality(NamedTuple):
    """A named limit on some quantity, and the N past which it is known not to be attained."""

    name: str
    value: float
    attainable_up_to: int | None = None


def hermitian_dimension(is_complex: bool, d: int) -> int:
    """The real dimension of the Hermitian d×d matrices over the field."""
    return d * d if is_complex else d * (d + 1) // 2


def squared_chordal(is_complex: bool, K: int, d: int, N: int) -> Iterator[Inequality]:
    """Upper limits on the squared chordal diameter."""
    ambient = hermitian_dimension(is_complex, d)
    yield Inequality("rankin", K * (d - K) * N / (d * (N - 1)), ambient)
    if ambient < N:
        yield Inequality("orthoplex", K * (d - K) / d, 2 * (ambient - 1))


def coherence(is_complex: bool, d: int, N: int) -> Iterator[Inequality]:
    """Lower limits on the coherence of lines, beyond those of `squared_chordal`."""
    if d >= N:
        return
    if not is_complex and d == 2:
        yield Inequality("circle", math.cos(math.pi / N))
    if hermitian_dimension(is_complex, d) < N:
        yield Inequality("levenshtein", _levenshtein_coherence(is_complex, d, N))
    surplus = N - d
    most = hermitian_dimension(is_complex, surplus)
    spread = math.sqrt(surplus + 1) if is_complex else math.sqrt(surplus + 2) / 2
    yield Inequality("bukh-cox", most / (N * (1 + (surplus - 1) * spread) - most))
    if is_complex and math.log2(N) > d - 1:
        yield Inequality("xia-zhou-giannakis", 1 - 2 * N ** (-1 / (d - 1)))
    # Lines in C^2 are points on the sphere in R^3, and lines in R^3 are opposite pairs of them.
    if is_complex and d == 2:
        yield Inequality("fejes-toth", math.cos(_fejes_toth(N) / 2))
    if not is_complex and d == 3:
        yield Inequality("fejes-toth", math.cos(_fejes_toth(2 * N)))


def pluecker_coherence(is_complex: bool, K: int, d: int, N: int) -> Iterator[Inequality]:
    """A lower limit on max |det S*T|, which is the coherence of lines in dimension C(d, K)."""
    wide = math.comb(d, K)
    if wide < N:
        limits = [math.sqrt(1 - square) for _, square, _ in squared_chordal(is_complex, 1, wide, N)]
        limits += [value for _, value, _ in coherence(is_complex, wide, N)]
        yield Inequality("pluecker", max(limits))


def sphere_angle(d: int, N: int) -> Iterator[Inequality]:
    """Upper limits on the least angle between points on the sphere in R^d."""
    yield Inequality("rankin", math.acos(-1 / (N - 1)), d + 1)
    if d + 1 < N:
        yield Inequality("orthoplex", math.pi / 2, 2 * d)
    if d == 3 and N >= 3:
        yield Inequality("fejes-toth", _fejes_toth(N))
    if d == 2:
        yield Inequality("circle", 2 * math.pi / N)
    # On a circle Levenshtein's bound is the exact one, and the formula rounds less.
    closeness = least_closeness(Jacobi.of_sphere(d), N) if d > 2 else None
    angle = 2 * math.pi / N if closeness is None else 2 * math.acos(math.sqrt(closeness))
    yield Inequality("levenshtein", angle)


def _levenshtein_coherence(is_complex: bool, d: int, N: int) -> float:
    if d == 2 and not is_complex:
        return math.cos(math.pi / N)
    return math.sqrt(least_closeness(Jacobi.of_lines(is_complex, d), N))


def _fejes_toth(N: int) -> float:
    half_corner = N * math.pi / (6 * (N - 2))
    return 2 * math.acos(1 / (2 * math.sin(half_corner)))
