"""Telling a mesh's vertices from its other arrays."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gpkg._formats.stored import Stored

_FACES = re.compile(
    r"(?i)(?<![a-z])(faces?|facets|tri|tris|triangles|simplices|connectivitylist)(?![a-z])"
)
_TRIMMINGS = re.compile(r"(?i)normals|colou?rs|edges|cent(er|re|roid)s")


def without_faces(arrays: Mapping[str, Stored]) -> dict[str, Stored]:
    """If the arrays are a mesh, those that may be its vertices, which are points."""
    counts = {
        max(each.shape) for each in arrays.values() if len(each.shape) == 2 and 3 in each.shape
    }
    faces = {
        name
        for name, each in arrays.items()
        if _FACES.search(name) or (len(arrays) > 1 and _are_indices(each, counts))
    }
    vertices = {
        name: replace(each, kind="points")
        for name, each in arrays.items()
        if name not in faces and not _TRIMMINGS.search(name)
    }
    return vertices if faces and vertices else dict(arrays)


def _are_indices(stored: Stored, counts: set[int]) -> bool:
    """Whether a table names each of so many vertices, counted from 0 or from 1."""
    if len(stored.shape) != 2 or stored.is_complex or (stored.numbers.flat[:9] % 1).any():
        return False
    values = np.unique(stored.numbers)
    is_range = len(values) > 3 and values[0] in (0, 1) and (np.diff(values) == 1).all()
    return bool(is_range) and len(values) in counts
