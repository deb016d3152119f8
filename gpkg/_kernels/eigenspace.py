"""Following the leading eigenspace of a Hermitian matrix that changes little at each step.

Vectors are rows here: V has shape (d, n), and the goal is V H = T V with T of shape (d, d).
"""

import math

import numpy as np

from gpkg._kernels.arrays import shaped, zeros
from gpkg._kernels.compiler import kernel, leaf
from gpkg._types import Array

# The outcomes of `track_projection`.
PROVEN, UNPROVEN, FAILED = 0, 1, 2
_ERROR = 2e-10
_MOST_STEPS = 40


@leaf
def _squared_norm(flat: Array) -> float:
    total = 0.0
    for i in range(len(flat)):
        total += flat[i].real * flat[i].real + flat[i].imag * flat[i].imag
    return total


@leaf
def _orthonormalise_rows(rows: Array) -> None:
    d, n = rows.shape
    for k in range(d):
        for j in range(k):
            inner = rows[k, 0] * 0
            for i in range(n):
                inner += rows[k, i] * rows[j, i].conjugate()
            for i in range(n):
                rows[k, i] -= inner * rows[j, i]
        scale = 1 / math.sqrt(_squared_norm(rows[k]))
        for i in range(n):
            rows[k, i] *= scale


@leaf
def _set_adjoint(rows: Array, out: Array) -> None:
    """A copy, since a product with a transposed view would be compiled anew."""
    for i in range(len(out)):
        for k in range(len(rows)):
            out[i, k] = rows[k, i].conjugate()


@leaf
def _invert(small: Array, floor: float, inverse: Array) -> bool:
    """Invert small − floor·I by elimination; False if it is not positive definite."""
    d = len(small)
    for i in range(d):
        for j in range(d):
            inverse[i, j] = small[i, j] - (floor if i == j else 0.0)
    for k in range(d):
        pivot = inverse[k, k].real
        if not pivot > 0:
            return False
        inverse[k, k] = 1.0
        for j in range(d):
            inverse[k, j] *= 1 / pivot
        for i in range(d):
            if i != k:
                factor, inverse[i, k] = inverse[i, k], 0.0
                for j in range(d):
                    inverse[i, j] -= factor * inverse[k, j]
    return True


@kernel
def track_projection(matrix: Array, vectors: Array, out: Array) -> int:
    """Project onto the Gram set by subspace iteration, from the last two eigenspaces (2, d, n).

    UNPROVEN means that `out` comes from an invariant subspace, but that the cheap test could
    not show it to be the leading one. After FAILED, `out` and `vectors` hold nothing useful.
    """
    _, d, n = vectors.shape
    rows, image = zeros((d, n), matrix), zeros((d, n), matrix)
    adjoint, fitted = zeros((n, d), matrix), zeros((d, n), matrix)
    small, scratch = zeros((d, d), matrix), zeros((d, d), matrix)
    for k in range(d):
        for i in range(n):
            rows[k, i] = 2 * vectors[0, k, i] - vectors[1, k, i]
    before = 0.0
    for step in range(_MOST_STEPS + 1):
        _orthonormalise_rows(rows)
        np.dot(rows, matrix, image)
        _set_adjoint(rows, adjoint)
        np.dot(image, adjoint, small)
        if step == _MOST_STEPS or not _invert(small, 0.0, scratch):
            return FAILED
        # Dividing by T makes a step of the power method that leaves the basis unturned, so that
        # the next call can extrapolate from it.
        np.dot(scratch, image, fitted)
        moved = 0.0
        for k in range(d):
            for i in range(n):
                change = fitted[k, i] - rows[k, i]
                moved += change.real * change.real + change.imag * change.imag
                rows[k, i] = fitted[k, i]
        # Steps shrink by a steady factor, and the error left is about the size of the next.
        if moved * (min(moved / before, 1.0) if step else 1.0) <= _ERROR**2 * d:
            break
        before = moved
    _set_adjoint(rows, adjoint)
    shift = -float(n)
    for k in range(d):
        shift += small[k, k].real
    shift /= d
    # No other eigenvalue can exceed the Frobenius norm of what the subspace leaves over.
    captured = _squared_norm(shaped(small, (d * d,)))
    rest = math.sqrt(max(_squared_norm(shaped(matrix, (n * n,))) - captured, 0.0))
    proven = _invert(small, max(rest, shift), scratch)
    if not proven and not _invert(small, max(shift, 0.0), scratch):
        return FAILED
    for k in range(d):
        for i in range(n):
            vectors[1, k, i] = vectors[0, k, i]
            vectors[0, k, i] = rows[k, i]
        small[k, k] -= shift
    np.dot(small, rows, fitted)
    np.dot(adjoint, fitted, out)
    return PROVEN if proven else UNPROVEN
