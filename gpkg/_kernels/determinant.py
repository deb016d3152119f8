"""The determinant and inverse of one small block: cheaper than its SVD."""

from gpkg._kernels.compiler import helper
from gpkg._types import Array


@helper
def invert_block(work: Array) -> float:
    """Return |det B|² for the complex block B on top of `work` (2K, K), and leave B⁻¹ below it.

    This is Gauss–Jordan elimination on columns. If the result is 0, no inverse is left.
    """
    K = work.shape[1]
    for k in range(K):
        for j in range(K):
            work[K + k, j] = 1.0 if k == j else 0.0
    squared = 1.0
    for k in range(K):
        best, size = k, 0.0
        for j in range(k, K):
            entry = work[k, j]
            if entry.real * entry.real + entry.imag * entry.imag > size:
                best, size = j, entry.real * entry.real + entry.imag * entry.imag
        if size < 1e-100:
            return 0.0
        squared *= size
        inverse = work[k, best].conjugate() * (1 / size)
        for row in range(k, 2 * K):
            pivot = work[row, best] * inverse
            work[row, best] = work[row, k]
            work[row, k] = pivot
        for j in range(K):
            if j != k:
                factor = work[k, j]
                for row in range(k, 2 * K):
                    work[row, j] -= factor * work[row, k]
    return squared
