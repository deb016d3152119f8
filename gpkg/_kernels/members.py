"""Steps on each member alone.

Kernels hold members as real arrays (K, N, D): vector k of member n is `points[k, n]`. In a complex
field D = 2d, and real and imaginary parts alternate. `parts` is 1 for real and 2 for complex.
"""

import math

import numpy as np

from gpkg._kernels.compiler import helper, kernel
from gpkg._types import Array


@helper
def _remove_along(vectors: Array, k: int, units: Array, j: int, parts: int) -> None:
    """For every member, take from its vector k the part along its unit vector j."""
    _, N, D = vectors.shape
    for n in range(N):
        real, imaginary = 0.0, 0.0
        if parts == 1:
            for a in range(D):
                real += units[j, n, a] * vectors[k, n, a]
            for a in range(D):
                vectors[k, n, a] -= real * units[j, n, a]
            continue
        for a in range(0, D, 2):
            u, v = units[j, n, a], units[j, n, a + 1]
            real += u * vectors[k, n, a] + v * vectors[k, n, a + 1]
            imaginary += u * vectors[k, n, a + 1] - v * vectors[k, n, a]
        for a in range(0, D, 2):
            u, v = units[j, n, a], units[j, n, a + 1]
            vectors[k, n, a] -= real * u - imaginary * v
            vectors[k, n, a + 1] -= real * v + imaginary * u


@kernel
def normalise(points: Array, parts: int, constant_modulus: bool) -> None:
    """Make each member orthonormal by Gram–Schmidt, or give all its entries one magnitude."""
    K, N, D = points.shape
    width = 2 if constant_modulus else D
    length = math.sqrt(width / D)
    for k in range(K):
        for j in range(k):
            _remove_along(points, k, points, j, parts)
        for n in range(N):
            for first in range(0, D, width):
                total = 1e-300
                for a in range(np.uint64(first), np.uint64(first + width)):
                    total += points[k, n, a] * points[k, n, a]
                scale = length / math.sqrt(total)
                for a in range(np.uint64(first), np.uint64(first + width)):
                    points[k, n, a] *= scale


@kernel
def make_tangent(gradient: Array, points: Array, parts: int, constant_modulus: bool) -> None:
    """Keep only the part of a gradient along which members can move."""
    K, N, D = points.shape
    if constant_modulus:
        for n in range(N):
            for a in range(0, D, 2):
                u, v = points[0, n, a], points[0, n, a + 1]
                turn = (u * gradient[0, n, a + 1] - v * gradient[0, n, a]) * (D / 2)
                gradient[0, n, a], gradient[0, n, a + 1] = -v * turn, u * turn
        return
    for k in range(K):
        for j in range(K):
            _remove_along(gradient, k, points, j, parts)


@kernel
def lift(points: Array, parts: int) -> Array:
    """Each member's projector P as the real vector Re P + Im P, in an array (1, N, d²).

    The inner product of two such vectors is ‖S*T‖², which for small d is far cheaper than S*T.
    """
    K, N, D = points.shape
    d = D // parts
    lifted = np.zeros((1, N, d * d))
    for n in range(N):
        for k in range(K):
            for a in range(d):
                real = points[k, n, parts * a]
                imaginary = points[k, n, 2 * a + 1] if parts == 2 else 0.0
                for b in range(d):
                    term = (real + imaginary) * points[k, n, np.uint64(parts * b)]
                    if parts == 2:
                        term += (imaginary - real) * points[k, n, np.uint64(2 * b + 1)]
                    lifted[0, n, np.uint64(a * d + b)] += term
    return lifted


@kernel
def unlift(lifted_gradient: Array, points: Array, parts: int) -> Array:
    """The gradient by the points, from the gradient by their lifts."""
    K, N, D = points.shape
    d = D // parts
    gradient = np.empty((K, N, D))
    for n in range(N):
        for k in range(K):
            for a in range(d):
                real, imaginary = 0.0, 0.0
                for b in range(d):
                    upper = lifted_gradient[0, n, np.uint64(a * d + b)]
                    lower = lifted_gradient[0, n, np.uint64(b * d + a)]
                    u = points[k, n, np.uint64(parts * b)]
                    v = points[k, n, np.uint64(2 * b + 1)] if parts == 2 else 0.0
                    real += (upper + lower) * u - (upper - lower) * v
                    imaginary += (upper + lower) * v + (upper - lower) * u
                gradient[k, n, parts * a] = real
                if parts == 2:
                    gradient[k, n, 2 * a + 1] = imaginary
    return gradient
