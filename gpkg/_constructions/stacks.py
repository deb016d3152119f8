"""Stacks: codes of one dimension less, as parallels of latitude at the best heights.

The layers keep their order. Each goes as near the north pole as its own points and the layers
above it allow, and bisection finds the largest angle at which the last one still fits.
"""

import math
from collections.abc import Sequence

import numpy as np

from gpkg._types import Array

# Enough to halve the range of cosines down to rounding.
_BISECTIONS = 54

# The largest cosine between two layers, or within one. That is None for a pole.
Cosines = Sequence[Sequence[float | None]]


def colatitudes(cosines: Cosines, cosine: float) -> list[float] | None:
    """Each layer's angle from the north pole, if the stack fits within this cosine."""
    angles: list[float] = []
    for k, row in enumerate(cosines):
        own = row[k]
        if own is not None and own > cosine:
            return None
        least = 0.0 if own is None else math.asin(math.sqrt((1 - cosine) / (1 - own)))
        angle = max([least, *angles[-1:]])
        for above, between in zip(angles, row, strict=False):
            x, y = math.cos(above), math.sin(above) * max(between or 0.0, 0.0)
            if (reach := math.hypot(x, y)) > cosine:
                angle = max(angle, math.atan2(y, x) + math.acos(cosine / reach))
        if angle > math.pi - least:
            return None
        angles.append(angle if own is not None or k == 0 else math.pi)
    return angles


def least_cosine(cosines: Cosines) -> float:
    """The least cosine, not below zero, within which the stack fits."""
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if colatitudes(cosines, middle) is None else (low, middle)
    return high


def stacked(layers: Sequence[Array]) -> Array:
    """The stack of layers of unit vectors (n, d − 1). A single zero vector stands for a pole."""
    cosines = [
        [_largest(first, second, j == k) for j, second in enumerate(layers[: k + 1])]
        for k, first in enumerate(layers)
    ]
    angles = colatitudes(cosines, least_cosine(cosines)) or []
    return np.vstack(
        [
            np.column_stack([math.sin(angle) * layer, np.full(len(layer), math.cos(angle))])
            for layer, angle in zip(layers, angles, strict=True)
        ]
    )


def _largest(first: Array, second: Array, same: bool) -> float | None:
    products = first @ second.T
    if same:
        np.fill_diagonal(products, -1)
    return float(products.max()) if first.any() and second.any() else None
