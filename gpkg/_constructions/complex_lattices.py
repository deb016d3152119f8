"""The complex lines through the shortest vectors of Gaussian and Eisenstein lattices.

The sources are Conway and Sloane's book, and Wilson (1983) for the complex Leech lattice.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from gpkg._constructions.lattices import barnes_wall, coxeter_todd, lifted, placed
from gpkg._constructions.operations import distinct
from gpkg._constructions.recipe import Recipe, call, vectors
from gpkg._groups import codes
from gpkg._groups.finite_fields import all_words
from gpkg._groups.steiner import pairs
from gpkg._types import Array

_CUBE_ROOTS = np.exp(2j * np.pi / 3 * np.arange(3))
_TERNARY = np.array([0, 1, -1])


def complex_lattices(most: int) -> Iterator[Recipe]:
    """The lattices E8, K10, K12, Barnes–Wall and Leech, and the mirrors of the group G(3, 3, n)."""
    for source, d, size, coherence, make in (
        ("the Witting polytope", 4, 40, 3**-0.5, _witting),
        ("the Coxeter–Todd lattice, in a hyperplane", 5, 45, 1 / 2, _mirror_of_coxeter_todd),
        ("the Coxeter–Todd lattice", 6, 126, 1 / 2, coxeter_todd),
        ("the complex Leech lattice", 12, 32_760, 3**-0.5, _leech),
    ):
        yield vectors(source, "complex", d, size, coherence, call(distinct, make))
    for k in range(3, most.bit_length() + 1):
        source = f"the Barnes–Wall lattice BW{2**k} (the stabiliser states)"
        size = math.prod(2 + 2**i for i in range(2, k + 1))
        yield vectors(source, "complex", 2 ** (k - 1), size, 2**-0.5, partial(_stabilisers, k))
    for n in range(3, most + 1):
        source, size = f"the reflection group G(3, 3, {n})", 3 * n * (n - 1) // 2
        yield vectors(source, "complex", n, size, 1 / 2, partial(_mirrors, n))


def _stabilisers(k: int) -> Array:
    return distinct(barnes_wall(k).view(np.complex128))


def _mirrors(n: int) -> Array:
    return placed(n, pairs(n), np.column_stack([np.ones(3), -_CUBE_ROOTS]))


def _mirror_of_coxeter_todd() -> Array:
    rows = coxeter_todd()
    return np.asarray(rows[rows[:, 0] == 0, 1:])


def _witting() -> Array:
    tetracode = _TERNARY[codes.span(np.array([[1, 1, 1, 0], [0, 1, 2, 1]]), 3)]
    return np.vstack([np.eye(4), lifted(tetracode, 3, _CUBE_ROOTS[all_words(3, 3)])])


def _leech() -> Array:
    golay = codes.golay(3)
    hexads = lifted(_TERNARY[golay], 6, _CUBE_ROOTS[all_words(3, 6)])
    thirds = hexads.sum(axis=1) / 3
    # An Eisenstein integer has a whole norm, and a third of any other sum here has not.
    hexads = hexads[abs(abs(thirds) ** 2 - np.round(abs(thirds) ** 2)) < 1e-6]
    twos = placed(12, pairs(12), np.array([[-3.0, -3.0]]))
    sevens = placed(12, np.arange(12)[:, None], 3 * _CUBE_ROOTS[1:, None])
    full = _CUBE_ROOTS[golay][:, None] * (1 + np.vstack([twos, sevens]))
    return np.vstack([_mirrors(12), hexads, full.reshape(-1, 12)])
