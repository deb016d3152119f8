"""The pairs on a neighbour list."""

from typing import Any

import numpy as np

from gpkg._kernels.compiler import helper, kernel
from gpkg._kernels.lanes import WIDTH, Lanes, broadcast, in_lanes, lane_sum
from gpkg._kernels.members import times_i, transposed
from gpkg._kernels.models import penalise
from gpkg._types import Array

_BATCH = 512


@helper
def _gather(left: Lanes, right: Lanes, pairs: Array, plane: Array) -> None:
    for p in range(len(pairs)):
        m, n, total = pairs[p, 0], pairs[p, 1], broadcast(0.0)
        for a in range(left.shape[1]):
            total += left[m, a] * right[n, a]
        plane[p] = lane_sum(total)


@helper
def _scatter(
    source: Lanes, pairs: Array, side: int, plane: Array, sign: float, target: Lanes
) -> None:
    for p in range(len(pairs)):
        if plane[p] != 0:
            m, n, factor = pairs[p, side], pairs[p, 1 - side], sign * plane[p]
            for a in range(source.shape[1]):
                target[m, a] += factor * source[n, a]


@kernel
def listed_energy(
    model: Any, columns: Array, pairs: Array, parts: int, threshold: float, power: int, width: int
) -> tuple[float, float, Array]:
    """The sums of `penalise` over pairs (P, 2), and the gradient by the first `width` columns."""
    K, D, N = columns.shape
    # Pairs come in no order, so here the lanes run along each vector.
    length = -(-D // WIDTH) * WIDTH
    gradient = np.zeros((K, N, length))
    members, slopes = in_lanes(transposed(columns, N, length)), in_lanes(gradient)
    turned = in_lanes(transposed(times_i(columns), N, length)) if parts == 2 else members
    weights, overlaps = np.empty(_BATCH), np.empty(_BATCH)
    energy, total = 0.0, 0.0
    for first in range(0, len(pairs), _BATCH):
        batch = pairs[first : first + _BATCH]
        planes = np.zeros((parts * K * K, _BATCH))
        for entry in range(len(planes)):
            j, part, k = entry // (parts * K), entry // K % parts, entry % K
            _gather((turned if part else members)[k], members[j], batch, planes[entry])
        for p in range(_BATCH):
            weights[p] = p < len(batch)
        sums = penalise(model, planes, weights, threshold, power, overlaps)
        energy, total = energy + sums[0], total + sums[1]
        for entry in range(len(planes)):
            j, part, k = entry // (parts * K), entry // K % parts, entry % K
            source = turned if part else members
            _scatter(source[j], batch, 0, planes[entry], -1.0 if part else 1.0, slopes[k])
            _scatter(source[k], batch, 1, planes[entry], 1.0, slopes[j])
    return energy, total, transposed(gradient, D, width)
