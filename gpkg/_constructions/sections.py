"""Sections: the points at one angle from a pole, projected to the sphere of one dimension less.

If a code has the cosine c, its section at the cosine t from the pole has (c − t²)/(1 − t²)
(Delsarte, Goethals and Seidel, 1977). Here the pole is the sum of two members, or a member.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from gpkg._constructions.cuts import CUTS, Cut
from gpkg._constructions.recipe import Recipe, vectors
from gpkg._geometry.linalg import complement
from gpkg._types import Array

_SAME = 1e-9


def sections(codes: Iterable[Recipe]) -> Iterator[Recipe]:
    """The listed sections of those of the codes that have any."""
    for code in codes:
        source = code.name.partition(" points from ")[2]
        yield from _descendants(code, source, CUTS.get(source, ()))
        if source == "the Leech lattice":
            for (size, height, cosine), cuts in _SIMS.items():
                make = partial(_higman_sims, height)
                layer = vectors(source, "sphere", 22, size, cosine, make, **_of(code, size == 352))
                yield layer
                yield from _descendants(layer, source, cuts)


# The 552 points fall into layers of 100, 352 and 100, which the Higman–Sims group permutes.
_SIMS = {
    (100, 0, 1 / 11): CUTS.get("the Higman–Sims graph", ()),
    (352, 1 / 4, 1 / 5): CUTS.get("the 176 equiangular lines", ()),
}


def _descendants(code: Recipe, source: str, cuts: Iterable[Cut]) -> Iterator[Recipe]:
    for cut in cuts:
        between, height = float(Fraction(cut.between)), float(Fraction(cut.height))
        squared = height**2 / (2 + 2 * between)
        cosine = (code.cosine - squared) / (1 - squared)
        make, d = partial(_section, between, height), code.space.d - 1
        name = cut.name or source
        section = vectors(name, "sphere", d, cut.size, cosine, make, **_of(code, cut.antipodal))
        yield section
        yield from _descendants(section, source, cut.cuts)


def _of(code: Recipe, antipodal: bool) -> dict[str, Any]:
    return {"parents": (code,), "antipodal": antipodal}


def _section(between: float, height: float, bases: Array) -> Array:
    points = bases[:, :, 0]
    return _layer(points, [points[0] + _first_at(points, points[0], between)], [height])


def _higman_sims(height: float, bases: Array) -> Array:
    """The poles are a Leech vector of norm 6, and one of norm 4 with inner product 2."""
    points = bases[:, :, 0]
    pole = points[0] + _first_at(points, points[0], -1 / 4)
    return _layer(points, [pole, _first_at(points, pole, 1 / 2)], [3 / 4, height])


def _first_at(points: Array, pole: Array, height: float) -> Array:
    return np.asarray(points[np.flatnonzero(abs(points @ pole - height) < _SAME)[0]])


def _layer(points: Array, poles: list[Array], heights: list[float]) -> Array:
    columns = np.column_stack(poles)
    inside = (abs(points @ columns - heights) < _SAME).all(axis=1)
    return np.asarray(points[inside] @ complement(columns))
