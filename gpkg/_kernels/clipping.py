"""Projections onto the structural sets.

Each writes the projection of a Hermitian `gram` to `out`, and returns the largest magnitude of
an off-diagonal block of `gram` and the squared distance between the two matrices.
"""

import math

from gpkg._kernels.arrays import DOUBLES, zeros
from gpkg._kernels.compiler import helper, kernel
from gpkg._kernels.lanes import WIDTH
from gpkg._kernels.product import nearest_with_product
from gpkg._kernels.svd import decompose, rescale, svd_workspace
from gpkg._types import Array


@helper
def _reset_diagonal(gram: Array, K: int, out: Array) -> float:
    moved = 0.0
    for corner in range(0, len(gram), K):
        for row in range(corner, corner + K):
            for column in range(corner, corner + K):
                out[row, column] = 1.0 if row == column else 0.0
                change = gram[row, column] - out[row, column]
                moved += change.real * change.real + change.imag * change.imag
    return moved


@kernel
def clip_entries(gram: Array, mu: float, out: Array) -> tuple[float, float]:
    """Keep real entries between −1 and μ."""
    largest, moved = -math.inf, 0.0
    for m in range(len(gram)):
        for n in range(m):
            entry = gram[m, n]
            out[m, n] = out[n, m] = min(max(entry, -1.0), mu)
            largest = max(largest, entry)
            moved += 2 * (entry - out[m, n]) ** 2
    return largest, moved + _reset_diagonal(gram, 1, out)


@kernel
def clip_frobenius(gram: Array, K: int, mu: float, out: Array) -> tuple[float, float]:
    """Scale down the blocks whose Frobenius norm exceeds μ."""
    size = len(gram)
    N = size // K
    columns, norms, peaks = zeros((size,), DOUBLES), zeros((N,), DOUBLES), zeros((N,), DOUBLES)
    moved = 0.0
    # Whole rows at a time, twice the work of one triangle, because these loops vectorise.
    for m in range(N):
        for j in range(size):
            columns[j] = 0.0
        for i in range(m * K, m * K + K):
            for j in range(size):
                columns[j] += gram[i, j].real * gram[i, j].real + gram[i, j].imag * gram[i, j].imag
        for n in range(N):
            norms[n] = columns[n * K]
        for k in range(1, K):
            for n in range(N):
                norms[n] += columns[n * K + k]
        norms[m] = 0.0
        for n in range(N):
            norm = math.sqrt(norms[n])
            peaks[n] = max(peaks[n], norm)
            moved += max(norm - mu, 0.0) ** 2
            norms[n] = mu / norm if norm > mu else 1.0
        for k in range(K):
            for n in range(N):
                columns[n * K + k] = norms[n]
        for i in range(m * K, m * K + K):
            for j in range(size):
                out[i, j] = gram[i, j] * columns[j]
    largest = 0.0
    for peak in peaks:
        largest = max(largest, peak)
    return largest, moved + _reset_diagonal(gram, K, out)


@helper
def _clip_lane(
    squares: Array, lane: int, mu: float, by_product: bool, values: Array, clipped: Array
) -> tuple[float, float]:
    """Turn one block's squared singular values into the factors that clip them.

    Return its magnitude and the squared distance moved. `values` and `clipped` are scratch (K).
    """
    magnitude, moved = 1.0 if by_product else 0.0, 0.0
    for k in range(len(values)):
        values[k] = math.sqrt(squares[k * WIDTH + lane])
        clipped[k] = min(values[k], mu)
        magnitude = magnitude * values[k] if by_product else max(magnitude, values[k])
    if magnitude > mu:
        if by_product:
            nearest_with_product(values, mu, clipped)
        for k in range(len(values)):
            moved += (values[k] - clipped[k]) ** 2
            squares[k * WIDTH + lane] = clipped[k] / values[k] if values[k] > 0 else 0.0
    return magnitude, moved


@kernel
def clip_singular_values(
    gram: Array, K: int, mu: float, by_product: bool, out: Array
) -> tuple[float, float]:
    """Bound each block's largest singular value, or the product of them all. Complex only."""
    work, result, squares = svd_workspace(K), svd_workspace(K), zeros((K * WIDTH,), DOUBLES)
    values, clipped = zeros((K,), DOUBLES), zeros((K,), DOUBLES)
    magnitudes = zeros((WIDTH,), DOUBLES)
    largest, moved = 0.0, 0.0
    for m in range(0, len(gram), K):
        for first in range(0, m, K * WIDTH):
            lanes = min((m - first) // K, WIDTH)
            for lane in range(lanes):
                for i in range(K):
                    for j in range(K):
                        entry = gram[m + i, first + lane * K + j]
                        work[i, j, lane], work[i, j, WIDTH + lane] = entry.real, entry.imag
            decompose(work, squares, False)
            for lane in range(lanes):
                magnitudes[lane], added = _clip_lane(squares, lane, mu, by_product, values, clipped)
                largest, moved = max(largest, magnitudes[lane]), moved + 2 * added
            rescale(work, squares, result)
            for lane in range(lanes):
                n = first + lane * K
                for i in range(K):
                    for j in range(K):
                        entry = gram[m + i, n + j]
                        if magnitudes[lane] > mu:
                            entry = complex(result[i, j, lane], result[i, j, WIDTH + lane])
                        out[m + i, n + j] = entry
                        out[n + j, m + i] = entry.conjugate()
    return largest, moved + _reset_diagonal(gram, K, out)
