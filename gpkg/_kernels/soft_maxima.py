"""Smoothed largest overlaps: of the pairs within each shell, and of all pairs."""

import math

import numpy as np

from gpkg._kernels.compiler import kernel, leaf
from gpkg._types import Array

# A pair so many smoothings below the largest adds nothing, and is spared its exponential.
_REACH = 20.0


@leaf
def _soft_maximum(
    overlaps: Array,
    pairs: Array,
    smoothing: float,
    weight: float,
    near: Array,
    terms: Array,
    forces: Array,
) -> tuple[float, float, float]:
    largest, count = -math.inf, 0
    for p in pairs:
        if overlaps[p] > largest:
            largest = overlaps[p]
    reach = largest - _REACH * smoothing
    for p in pairs:
        near[count] = p
        count += overlaps[p] >= reach
    total = mean = 0.0
    for i in range(count):
        terms[i] = math.exp((overlaps[near[i]] - largest) / smoothing)
        total += terms[i]
        mean += terms[i] * (overlaps[near[i]] - largest)
    for i in range(count):
        forces[near[i]] += weight / total * terms[i]
    return largest + smoothing * math.log(total), largest + mean / total, largest


@kernel
def soft_maxima(
    overlaps: Array, pairs: Array, starts: Array, weights: Array, smoothings: Array
) -> Array:
    """For each group of pairs, smoothing · log Σ exp(overlap / smoothing).

    Group g is pairs[starts[g]:starts[g + 1]]. The result's second row has the mean overlaps under
    the same exponentials, and the third the largest. Each overlap becomes the derivative by itself
    of the first row's sum under the `weights`.
    """
    near, terms = np.empty(len(overlaps) + 1, np.uint32), np.empty(len(overlaps))
    result, forces = np.empty((3, len(weights))), np.zeros(len(overlaps))
    for g in range(len(weights)):
        group = pairs[starts[g] : starts[g + 1]]
        result[0, g], result[1, g], result[2, g] = _soft_maximum(
            overlaps, group, smoothings[g], weights[g], near, terms, forces
        )
    for p in range(len(overlaps)):
        overlaps[p] = forces[p]
    return result
