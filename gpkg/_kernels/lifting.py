"""Members as their projectors, written as real vectors.

The inner product of two lifts is ‖S*T‖², which for small d is far cheaper than S*T. A lift lists
the projector's lower triangle, with √2 times each entry off the diagonal.
"""

import math

import numpy as np

from gpkg._kernels.compiler import helper, kernel
from gpkg._kernels.lanes import broadcast, in_lanes
from gpkg._types import Array

_ROOT_2 = math.sqrt(2)


@helper
def lifted_length(d: int, parts: int) -> int:
    return d + parts * d * (d - 1) // 2


@kernel
def lift(columns: Array, parts: int) -> Array:
    """The lifts of columns (K, D, n), as columns (1, lifted_length, n)."""
    members = in_lanes(columns)
    K, D, blocks = members.shape
    result = np.empty((1, lifted_length(D // parts, parts), columns.shape[2]))
    lifts = in_lanes(result)
    for n in range(blocks):
        entry = 0
        for a in range(0, D, parts):
            for b in range(0, a + 1, parts):
                real = imaginary = broadcast(0.0)
                for k in range(K):
                    real += members[k, a, n] * members[k, b, n]
                    if parts == 2:
                        real += members[k, a + 1, n] * members[k, b + 1, n]
                        imaginary += members[k, a + 1, n] * members[k, b, n]
                        imaginary -= members[k, a, n] * members[k, b + 1, n]
                lifts[0, entry, n] = real * (_ROOT_2 if b < a else 1.0)
                entry += 1
                if parts == 2 and b < a:
                    lifts[0, entry, n] = imaginary * _ROOT_2
                    entry += 1
    return result


@kernel
def unlift(lifted_gradient: Array, columns: Array, parts: int) -> Array:
    """The gradient by the members, from the gradient by their lifts."""
    result = np.zeros(columns.shape)
    given, members, slopes = in_lanes(lifted_gradient), in_lanes(columns), in_lanes(result)
    K, D, blocks = members.shape
    for n in range(blocks):
        entry = 0
        for a in range(0, D, parts):
            for b in range(0, a + 1, parts):
                real, imaginary = given[0, entry, n] * (_ROOT_2 if b < a else 1.0), broadcast(0.0)
                entry += 1
                if parts == 2 and b < a:
                    imaginary = given[0, entry, n] * _ROOT_2
                    entry += 1
                for k in range(K):
                    u, x = members[k, a, n], members[k, b, n]
                    if parts == 1:
                        slopes[k, a, n] += real * x
                        slopes[k, b, n] += real * u
                        continue
                    v, y = members[k, a + 1, n], members[k, b + 1, n]
                    slopes[k, a, n] += real * x - imaginary * y
                    slopes[k, a + 1, n] += real * y + imaginary * x
                    slopes[k, b, n] += real * u + imaginary * v
                    slopes[k, b + 1, n] += real * v - imaginary * u
    return result
