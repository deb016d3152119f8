"""All pairs of members, a tile of BLAS products at a time."""

from typing import Any

import numpy as np

from gpkg._kernels.compiler import helper, kernel
from gpkg._kernels.models import penalise
from gpkg._types import Array

# Numbers in one tile's planes, so that they stay in the processor's second cache.
_TILE = 2**16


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
def _pair_weights(sizes: Array, first: int, count: int, columns: int, with_self: bool) -> Array:
    weights = np.empty(count * columns)
    for n in range(count):
        row, size = weights[n * columns : (n + 1) * columns], sizes[first + n]
        for m in range(columns):
            row[m] = size
        if with_self:
            row[first + n] = 0.0
    return weights


@helper
def tile_rows(K: int, parts: int, columns: int) -> int:
    """How many members one tile sets against `columns` others."""
    return max(_TILE // (parts * K * K * columns), 16 // K, 1)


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
) -> tuple[float, float]:
    """The sums of `penalise` over the first len(sizes) rows against all columns.

    Row n has the weight sizes[n]. `with_self` says that column n is row n, and is left out.
    The gradient by the rows alone is added to `gradient`.
    """
    K, N, _ = columns.shape
    energy, total = 0.0, 0.0
    step = tile_rows(K, parts, N)
    for first in range(0, len(sizes), step):
        count = min(step, len(sizes) - first)
        left = _left_factor(rows, first, count, parts)
        products = np.empty((K, len(left), N))
        for j in range(K):
            np.dot(left, columns[j].T, products[j])
        planes = products.reshape((parts * K * K, count * N))
        weights = _pair_weights(sizes, first, count, N, with_self)
        sums = penalise(model, planes, weights, level, power, np.empty(count * N))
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
