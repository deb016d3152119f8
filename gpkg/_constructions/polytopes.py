"""Regular polytopes, and orthonormal bases."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, permutations, product

import numpy as np

from gpkg._constructions.equiangular import frame
from gpkg._constructions.recipe import Recipe, vectors
from gpkg._groups.hadamard import flat_matrix, flat_roots, has_hadamard
from gpkg._types import Array

_GOLDEN = (1 + math.sqrt(5)) / 2
# Larger polygons are of no use as parts of other packings, and are made only when asked for.
_MOST_CORNERS = 12


def polytopes(most: int) -> Iterator[Recipe]:
    """Polygons, simplices, cross-polytopes, the icosahedron and the 600-cell.

    All are optimal, and indeed universally so (Cohn and Kumar, 2007).
    """
    yield from map(polygon, range(5, _MOST_CORNERS + 1))
    yield vectors("two opposite poles", "sphere", 2, 2, -1, _poles)
    for d in range(2, most + 1):
        make = partial(_simplex, d)
        yield vectors("the regular simplex", "sphere", d, d + 1, -1 / d, make)
        yield frame("the regular simplex", True, d, d + 1, make)
        make = partial(_cross_polytope, d)
        yield vectors("the cross-polytope", "sphere", d, 2 * d, 0, make, antipodal=True)
    yield vectors("the icosahedron", "sphere", 3, 12, 5**-0.5, _icosahedron, antipodal=True)
    yield vectors("the 600-cell", "sphere", 4, 120, _GOLDEN / 2, _cell600, antipodal=True)


def polygon(n: int) -> Recipe:
    """The regular polygon with n corners."""
    recipe = vectors(f"the regular {n}-gon", "sphere", 2, n, 0, partial(_polygon, n))
    # The angle itself, since the cosine of a small one has lost its digits.
    return replace(recipe, angles=((2 * math.pi / n,),), antipodal=n % 2 == 0)


def flat_frames(most: int) -> Iterator[Recipe]:
    """The rows of a Hadamard or Fourier matrix, whole or without their first entry."""
    for n in range(2, most + 2):
        real, roots = has_hadamard(n), flat_roots(n)
        source = f"the {'Hadamard' if real else 'Fourier'} matrix of order {n}"
        for d in range(max(n - 1, 2), n + 1):
            yield frame(source, real, d, n, partial(_last_columns, n, d), roots=roots)


def _last_columns(n: int, d: int) -> Array:
    return flat_matrix(n)[:, -d:]


def _poles() -> Array:
    return np.array([[1, 0], [-1, 0]])


def _polygon(n: int) -> Array:
    return np.asarray(np.exp(2j * np.pi / n * np.arange(n))).view(np.float64)


def _simplex(d: int) -> Array:
    last = np.full(d, (1 - math.sqrt(d + 1)) / d)
    corners = np.vstack([np.eye(d), last])
    return np.asarray(corners - corners.mean(axis=0))


def _cross_polytope(d: int) -> Array:
    return np.vstack([np.eye(d), -np.eye(d)])


def _icosahedron() -> Array:
    return _signed_even_permutations([0, 1, _GOLDEN])


def _cell600() -> Array:
    seeds = [2, 0, 0, 0], [1, 1, 1, 1], [_GOLDEN, 1, 1 / _GOLDEN, 0]
    return np.vstack([_signed_even_permutations(list(map(float, seed))) for seed in seeds])


def _signed_even_permutations(seed: list[float]) -> Array:
    even = [
        order
        for order in permutations(range(len(seed)))
        if sum(a > b for a, b in combinations(order, 2)) % 2 == 0
    ]
    signed = np.array(list(product((1, -1), repeat=len(seed)))) * seed
    return np.unique(signed[:, even].reshape(-1, len(seed)), axis=0)
