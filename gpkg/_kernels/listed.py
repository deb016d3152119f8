"""The pairs on a neighbour list."""

from typing import Any

from gpkg._kernels.arrays import zeros
from gpkg._kernels.compiler import helper, leaf
from gpkg._kernels.lanes import WIDTH, lane_sum, zero_for
from gpkg._kernels.models import penalise
from gpkg._kernels.panels import fill_panels, fill_points, panel_count
from gpkg._kernels.views import in_lanes
from gpkg._types import Array

_BATCH = 256


@leaf
def _gather(points: Array, K: int, pairs: Array, planes: Array, weights: Array) -> None:
    members = in_lanes(points)
    for j in range(K):
        for k in range(len(members)):
            left, right, plane = members[k], members[j], planes[j * len(members) + k]
            for p in range(len(pairs)):
                m, n, total = pairs[p, 0], pairs[p, 1], zero_for(members)
                for a in range(members.shape[2]):
                    total += left[m, a] * right[n, a]
                plane[p] = lane_sum(total)
    for p in range(_BATCH):
        weights[p] = p < len(pairs)


@leaf
def _scatter(points: Array, pairs: Array, planes: Array, pushing: Array, gradient: Array) -> None:
    members, slopes, K = in_lanes(points), in_lanes(gradient), len(gradient)
    for j in range(K):
        for k in range(len(members)):
            # Vector K + k is i times vector k, and the adjoint of i is −i.
            own, partner, sign = (k, j, 1.0) if k < K else (k - K, K + j, -1.0)
            plane, count = planes[j * len(members) + k], 0
            for p in range(len(pairs)):  # a branch here could not be predicted
                pushing[count] = p
                count += plane[p] != 0
            first, second, by_first, by_second = (
                members[k],
                members[partner],
                slopes[own],
                slopes[j],
            )
            for i in range(count):
                p = pushing[i]
                m, n, force = pairs[p, 0], pairs[p, 1], plane[p]
                for a in range(members.shape[2]):
                    by_first[m, a] += force * (sign * second[n, a])
                    by_second[n, a] += force * first[m, a]


@helper
def listed_energy(
    model: Any,
    free: Array,
    fixed: Array,
    pairs: Array,
    threshold: float,
    power: int,
    gradient: Array,
) -> tuple[float, float]:
    """The sums of `penalise` over pairs (P, 2). The panels come `with_turned`.

    The pairs number the fixed members after the padding of the free ones. `gradient` gets that by
    the free members.
    """
    K, vectors, N = gradient.shape[1], free.shape[1], WIDTH * (len(free) + len(fixed))
    # Pairs come in no order, so here the lanes run along each vector.
    length = WIDTH * panel_count(free.shape[2] // WIDTH)
    points, slopes = zeros((vectors, N, length), free), zeros((K, N, length), free)
    fill_points(free, points, 0)
    fill_points(fixed, points, WIDTH * len(free))
    planes, pushing = zeros((K * vectors, _BATCH), free), zeros((_BATCH + 1,), pairs)
    weights, overlaps = zeros((_BATCH,), free), zeros((_BATCH,), free)
    energy, total = 0.0, 0.0
    for first in range(0, len(pairs), _BATCH):
        batch = pairs[first : first + _BATCH]
        _gather(points, K, batch, planes, weights)
        for entry in range(len(planes)):
            for p in range(len(batch), _BATCH):
                planes[entry, p] = 0.0
        sums = penalise(model, planes, weights, threshold, power, overlaps)
        energy, total = energy + sums[0], total + sums[1]
        _scatter(points, batch, planes, pushing, slopes)
    fill_panels(slopes, gradient)
    return energy, total
