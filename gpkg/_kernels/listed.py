"""The pairs on a neighbour list."""

from typing import Any

import numpy as np

from gpkg._kernels.compiler import helper, kernel
from gpkg._kernels.models import penalise
from gpkg._types import Array

_BATCH = 512


@helper
def _times_i(points: Array) -> Array:
    K, N, D = points.shape
    turned = np.empty((K, N, D))
    for k in range(K):
        for n in range(N):
            for a in range(0, D, 2):
                turned[k, n, a], turned[k, n, a + 1] = -points[k, n, a + 1], points[k, n, a]
    return turned


@helper
def _gather(left: Array, right: Array, pairs: Array, plane: Array) -> None:
    for p in range(len(pairs)):
        m, n, total = pairs[p, 0], pairs[p, 1], 0.0
        for a in range(left.shape[1]):
            total += left[m, a] * right[n, a]
        plane[p] = total


@helper
def _scatter(
    source: Array, pairs: Array, side: int, plane: Array, sign: float, target: Array
) -> None:
    for p in range(len(pairs)):
        if plane[p] != 0:
            m, n, factor = pairs[p, side], pairs[p, 1 - side], sign * plane[p]
            for a in range(source.shape[1]):
                target[m, a] += factor * source[n, a]


@kernel
def listed_energy(
    model: Any, members: Array, pairs: Array, parts: int, level: float, power: int, gradient: Array
) -> tuple[float, float]:
    """The sums of `penalise` over pairs (P, 2), whose gradient is added to `gradient`."""
    K = len(members)
    turned = _times_i(members) if parts == 2 else members
    weights, overlaps = np.empty(_BATCH), np.empty(_BATCH)
    energy, total = 0.0, 0.0
    for first in range(0, len(pairs), _BATCH):
        batch = pairs[first : first + _BATCH]
        planes = np.empty((parts * K * K, len(batch)))
        for entry in range(len(planes)):
            j, part, k = entry // (parts * K), entry // K % parts, entry % K
            _gather((turned if part else members)[k], members[j], batch, planes[entry])
        for p in range(_BATCH):
            weights[p] = 1.0
        sums = penalise(model, planes, weights, level, power, overlaps)
        energy, total = energy + sums[0], total + sums[1]
        for entry in range(len(planes)):
            j, part, k = entry // (parts * K), entry // K % parts, entry % K
            source = turned if part else members
            _scatter(source[j], batch, 0, planes[entry], -1.0 if part else 1.0, gradient[k])
            _scatter(source[k], batch, 1, planes[entry], 1.0, gradient[j])
    return energy, total
