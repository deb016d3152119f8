"""All pairs of members, a tile of matrix products at a time."""

from typing import Any

import numpy as np

from gpkg._kernels.compiler import helper, kernel
from gpkg._kernels.lanes import WIDTH, broadcast, in_lanes
from gpkg._kernels.members import padded, times_i
from gpkg._kernels.models import penalise
from gpkg._types import Array

# Numbers in the planes of a tile that is measured; and the usual and the most in a step of descent.
_TILE, _STEP_TILE, _LARGEST_STEP_TILE = 2**15, 2**11, 2**23
# Longer vectors go to BLAS. For shorter ones its calls and copies cost more than they save.
_LONGEST_BY_HAND = 64


@kernel
def _multiply(left: Array, right: Array, out: Array, add: bool) -> None:
    """Set `out` to left @ right, or add that to it. Rows of `right` are whole lanes."""
    factors, results = in_lanes(right), in_lanes(out)
    last = len(left) - 1
    # Four sums at once keep the processor busy. Past the end they repeat the last row.
    for row in range(0, len(left), 4):
        p, q = np.uint64(row), np.uint64(min(row + 1, last))
        r, s = np.uint64(min(row + 2, last)), np.uint64(min(row + 3, last))
        for n in range(results.shape[1]):
            w = x = y = z = broadcast(0.0)
            if add:
                w, x, y, z = results[p, n], results[q, n], results[r, n], results[s, n]
            for a in range(len(right)):
                factor = factors[a, n]
                w, x = w + left[p, a] * factor, x + left[q, a] * factor
                y, z = y + left[r, a] * factor, z + left[s, a] * factor
            results[p, n], results[q, n], results[r, n], results[s, n] = w, x, y, z


@helper
def _product(left: Array, right: Array, out: Array, add: bool, D: int) -> None:
    if D <= _LONGEST_BY_HAND:
        _multiply(left, right, out, add)
        return
    product = np.dot(np.ascontiguousarray(left), right, np.empty(out.shape) if add else out)
    if add:
        _add(product, out)


@kernel
def _add(terms: Array, out: Array) -> None:
    given, sums = in_lanes(terms), in_lanes(out)
    for row in range(len(sums)):
        for n in range(sums.shape[1]):
            sums[row, n] += given[row, n]


@kernel
def _fill_weights(sizes: Array, first: int, count: int, with_self: bool, weights: Array) -> None:
    columns = len(weights) // count
    for n in range(columns):
        weights[n] = sizes[n] if n < len(sizes) else 0.0
    filled, blocks = in_lanes(weights), columns // WIDTH
    for row in range(1, count):
        for n in range(blocks):
            filled[row * blocks + n] = filled[n]
    for row in range(min(count, len(sizes) - first) if with_self else 0):
        weights[row * columns + first + row] = 0.0


def tile_rows(K: int, parts: int, columns: int) -> int:
    """How many members one call of `tile_planes` should set against `columns` others."""
    return max(_TILE // (parts * K * K * columns), 24 // (parts * K), 1)


@helper
def _step_rows(entries: int, D: int, columns: int) -> int:
    rows = max(_STEP_TILE // (entries * columns * 4) * 4, 64 if D > _LONGEST_BY_HAND else 16)
    return max(min(rows, _LARGEST_STEP_TILE // (entries * columns)), 1)


def tile_scratch(entries: int, D: int, count: int) -> Array:
    """Room for the tiles of so many moving members. Fresh memory for each would be slow."""
    columns = padded(count)
    return np.empty((entries + 2) * columns * _step_rows(entries, D, columns))


@helper
def tiled_energy(
    model: Any,
    others: Array,
    count: int,
    free: Array,
    sizes: Array,
    with_self: bool,
    parts: int,
    threshold: float,
    power: int,
    gradient: Array,
    scratch: Array,
) -> tuple[float, float]:
    """The sums of `penalise` over the pairs of a free member and one of the first `count` others.

    Free member n has the weight sizes[n]. `with_self` says that it is also the other n, and that
    pair is left out. The gradient by the free members alone is added to `gradient`.
    """
    K, D, columns = free.shape
    entries = parts * K * K
    turned = times_i(others) if parts == 2 else others
    energy, total = 0.0, 0.0
    step = _step_rows(entries, D, columns)
    for first in range(0, count, step):
        rows = min(step, count - first)
        pairs = rows * columns
        planes = scratch[: entries * pairs].reshape((entries, rows, columns))
        for entry in range(entries):
            j, part, k = entry // (parts * K), entry // K % parts, entry % K
            left = (turned if part else others)[k, :, first : first + rows]
            _product(left.T, free[j], planes[entry], False, D)
        weights = scratch[entries * pairs : (entries + 1) * pairs]
        overlaps = scratch[(entries + 1) * pairs : (entries + 2) * pairs]
        _fill_weights(sizes, first, rows, with_self, weights)
        flat = planes.reshape((entries, pairs))
        sums = penalise(model, flat, weights, threshold, power, overlaps)
        energy, total = energy + sums[0], total + sums[1]
        for entry in range(entries):
            j, part, k = entry // (parts * K), entry // K % parts, entry % K
            left = (turned if part else others)[k, :, first : first + rows]
            _product(left, planes[entry], gradient[j], True, D)
    return energy, total


def tile_planes(rows: Array, columns: Array, parts: int) -> Array:
    """The planes of the blocks between M and N points, with the pairs row by row."""
    K, _, D = rows.shape
    if parts == 2:
        turned = 1j * np.ascontiguousarray(rows).view(np.complex128)
        rows = np.concatenate([rows, turned.view(np.float64)])
    return np.asarray(rows.reshape(-1, D) @ columns.swapaxes(1, 2)).reshape(parts * K * K, -1)
