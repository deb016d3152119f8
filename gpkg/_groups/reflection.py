"""Real and complex reflection groups, grown from random Coxeter diagrams, and their subgroups."""

import math

import numpy as np

from gpkg._groups.matrices import pick, random_element, roots_of_unity
from gpkg._groups.request import Request
from gpkg._types import Array

_ATTEMPTS = 8


def reflection(request: Request, rng: np.random.Generator) -> list[Array]:
    d = request.d
    order = 3 if request.is_complex and rng.random() < 0.15 else 2
    units = pick(rng, (2, 4, 6, 6)) if request.is_complex else 2
    # One edge may have a longer braid relation, as in the cube's group and the icosahedron's.
    braid = pick(rng, (3, 3, 4, 5)) if order == 2 and units == 2 else 3
    roots = np.eye(d, dtype=complex)
    for node in range(1, d):
        for _ in range(_ATTEMPTS):
            inner = np.zeros(node, complex)
            inner[node - 1 if rng.random() < 0.7 else rng.integers(node)] = 1
            if node > 1 and units > 2 and rng.random() < 0.35:
                inner[rng.integers(node - 1)] = roots_of_unity(rng.integers(units, size=1), units)[
                    0
                ]
            inner *= math.cos(math.pi / (braid if node == 1 else 3)) / math.sin(math.pi / order)
            known = np.linalg.solve(roots[:node, :node].conj(), inner)
            rest = 1 - np.vdot(known, known).real
            if rest > 1e-6:  # the diagram is still positive definite
                roots[node, :node], roots[node, node] = known, math.sqrt(rest)
                break
    turn = np.exp(2j * np.pi / order) - 1
    generators = [np.eye(d) + turn * np.outer(root.conj(), root) for root in roots]
    if rng.random() < 0.6:
        generators = [random_element(generators, rng) for _ in range(pick(rng, (2, 2, 3)))]
    return request.real_form(generators)
