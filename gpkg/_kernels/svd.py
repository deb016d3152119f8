"""The singular value decomposition of one small block, where a call to LAPACK costs too much."""

import math

from gpkg._kernels.compiler import helper
from gpkg._types import Array


@helper
def jacobi_svd(work: Array, squares: Array) -> None:
    """Rotate the columns of a complex K×K block B until they are orthogonal.

    `work` has shape (2K, K), with B on top. It ends with B V = U Σ on top and V below, and
    `squares` with the squared singular values, in no particular order.
    """
    K = len(squares)
    for k in range(K):
        for j in range(K):
            work[K + k, j] = 1.0 if k == j else 0.0
    for _ in range(1 if K == 2 else 30):
        rotated = False
        for p in range(K - 1):
            for q in range(p + 1, K):
                first, second, inner = 0.0, 0.0, 0j
                for k in range(K):
                    a, b = work[k, p], work[k, q]
                    first += a.real * a.real + a.imag * a.imag
                    second += b.real * b.real + b.imag * b.imag
                    inner += a.conjugate() * b
                size = inner.real * inner.real + inner.imag * inner.imag
                if size <= 1e-30 * first * second + 1e-200:
                    continue
                rotated = True
                half = 0.5 * (second - first)
                ratio = 1.0 / (half + math.copysign(math.sqrt(half * half + size), half))
                cosine = 1.0 / math.sqrt(1.0 + size * ratio * ratio)
                sine = inner * (cosine * ratio)
                for k in range(2 * K):
                    a, b = work[k, p], work[k, q]
                    work[k, p] = cosine * a - sine.conjugate() * b
                    work[k, q] = sine * a + cosine * b
        if not rotated:
            break
    for j in range(K):
        total = 0.0
        for k in range(K):
            total += work[k, j].real * work[k, j].real + work[k, j].imag * work[k, j].imag
        squares[j] = total


@helper
def rescaled_entry(work: Array, factors: Array, row: int, column: int) -> complex:
    """One entry of U Σ diag(factors) V*, after `jacobi_svd`."""
    K = len(factors)
    total = 0j
    for k in range(K):
        total += work[row, k] * work[K + column, k].conjugate() * factors[k]
    return total
