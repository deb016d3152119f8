"""All pairs of members, a tile of BLAS products at a time."""

from typing import Any

import numpy as np

from gpkg._kernels.compiler import helper, kernel
from gpkg._kernels.models import penalise
from gpkg._types import Array

# Numbers in one tile's planes, so that they stay in the processor's second cache.
_TILE = 2**15


@kernel
def _left_factor(points: Array, first: int, count: int, parts: int) -> Array:
    """Some members' vectors as rows, followed in a complex field by i times the same."""
    K, _, D = points.shape
    left = np.empty((parts * K * count, D))
    for k in range(K):
        for n in range(count):
            source, row = points[k, first + n], k * count + n
            for a in range(D):
                left[row, a] = source[a]
            if parts == 2:
                turned = left[K * count + row]
                for a in range(0, D, 2):
                    turned[a], turned[a + 1] = -source[a + 1], source[a]
    return left


@kernel
def _add_from_left(left: Array, first: int, count: int, parts: int, gradient: Array) -> None:
    """The transpose of `_left_factor`, added to the gradient."""
    K, _, D = gradient.shape
    for k in range(K):
        for n in range(count):
            target, row = gradient[k, first + n], k * count + n
            for a in range(D):
                target[a] += left[row, a]
            if parts == 2:
                turned = left[K * count + row]
                for a in range(0, D, 2):
                    target[a] += turned[a + 1]
                    target[a + 1] -= turned[a]


@kernel
def _fill_weights(sizes: Array, first: int, count: int, with_self: bool, weights: Array) -> None:
    columns = len(weights) // count
    for n in range(count):
        corner, size = np.uint64(n * columns), sizes[first + n]
        for m in range(np.uint64(columns)):
            weights[corner + m] = size
        if with_self:
            weights[n * columns + first + n] = 0.0


@helper
def tile_rows(K: int, parts: int, columns: int) -> int:
    """How many members one tile sets against `columns` others."""
    return max(_TILE // (parts * K * K * columns), 24 // (parts * K), 1)


def tile_scratch(K: int, parts: int, columns: int) -> Array:
    """Room for the tiles against up to so many columns. Fresh memory for each would be slow."""
    return np.empty(3 * max(_TILE, parts * K * K * columns * tile_rows(K, parts, columns)))


@helper
def tiled_energy(
    model: Any,
    rows: Array,
    columns: Array,
    sizes: Array,
    with_self: bool,
    parts: int,
    level: float,
    power: int,
    gradient: Array,
    scratch: Array,
) -> tuple[float, float]:
    """The sums of `penalise` over the first len(sizes) rows against all columns.

    Row n has the weight sizes[n]. `with_self` says that column n is row n, and is left out.
    The gradient by the rows alone is added to `gradient`.
    """
    K, N, _ = columns.shape
    entries = parts * K * K
    energy, total = 0.0, 0.0
    step = tile_rows(K, parts, N)
    for first in range(0, len(sizes), step):
        count = min(step, len(sizes) - first)
        pairs = count * N
        left = _left_factor(rows, first, count, parts)
        products = scratch[: entries * pairs].reshape((K, len(left), N))
        for j in range(K):
            np.dot(left, columns[j].T, products[j])
        weights = scratch[entries * pairs : (entries + 1) * pairs]
        overlaps = scratch[(entries + 1) * pairs : (entries + 2) * pairs]
        _fill_weights(sizes, first, count, with_self, weights)
        sums = penalise(model, products.reshape((entries, pairs)), weights, level, power, overlaps)
        energy, total = energy + sums[0], total + sums[1]
        for j in range(K):
            np.dot(products[j], columns[j], left)
            _add_from_left(left, first, count, parts, gradient)
    return energy, total


def tile_planes(rows: Array, columns: Array, parts: int) -> Array:
    """The planes of the blocks between M rows and N columns, with the pairs row by row."""
    K, M, _ = rows.shape
    left = _left_factor(np.ascontiguousarray(rows), 0, M, parts)
    return np.asarray(left @ columns.swapaxes(1, 2)).reshape(parts * K * K, -1)
