"""All pairs of members, a few tiles of 8 × 8 pairs at a time."""

from typing import Any

from gpkg._kernels.arrays import INDICES, shaped, zeros
from gpkg._kernels.compiler import helper, leaf
from gpkg._kernels.lanes import WIDTH, in_lanes, nonzero_lanes, zero_for
from gpkg._kernels.models import penalise
from gpkg._kernels.panels import panel_count
from gpkg._kernels.tiles import add_product, add_transposed_product, set_inner_products
from gpkg._types import Array

TILE = WIDTH * WIDTH
# How the members on the two sides are related. Others only push. Images include the free members
# themselves, and only push too. Among the same members, each pair is met once and pushes both.
OTHERS, IMAGES, SAME = range(3)
# Numbers in the planes of a batch: they stay in the nearest cache, unless Python has to read them.
_BATCH, _INTERPRETED_BATCH = 2**11, 2**16


@leaf
def fill_planes(rows: Array, columns: Array, K: int, places: Array, planes: Array) -> None:
    """The blocks of the tiles (T, 2) between these panels, the first of them `with_turned`."""
    left, right, out = in_lanes(rows), in_lanes(columns), in_lanes(planes)
    vectors = left.shape[1]
    for tile in range(len(places)):
        m, n = places[tile, 0], places[tile, 1]
        for j in range(K):
            for k in range(vectors):
                set_inner_products(left[m, k], right[n, j], out[j * vectors + k], WIDTH * tile)


@leaf
def _fill_weights(sizes: Array, count: int, relation: int, places: Array, out: Array) -> None:
    shares, weights = in_lanes(sizes), in_lanes(out)
    for tile in range(len(places)):
        m, n = places[tile, 0], places[tile, 1]
        is_diagonal = m == n and relation != OTHERS
        share = shares[n] * (0.5 if is_diagonal and relation == SAME else 1.0)
        for row in range(WIDTH):
            weights[WIDTH * tile + row] = share * (1.0 if WIDTH * m + row < count else 0.0)
        for row in range(WIDTH * is_diagonal):
            out[TILE * tile + row * (WIDTH + 1)] = 0.0


@leaf
def _add_forces(rows: Array, relation: int, places: Array, planes: Array, gradient: Array) -> None:
    left, forces, slopes = in_lanes(rows), in_lanes(planes), in_lanes(gradient)
    vectors, K = left.shape[1], slopes.shape[1]
    for tile in range(len(places)):
        m, n, first, pushing, plane = places[tile, 0], places[tile, 1], WIDTH * tile, 0, 0
        while not pushing and plane < len(forces):
            for row in range(WIDTH):
                pushing |= nonzero_lanes(forces[plane, first + row])
            plane += 1
        for j in range(K if pushing else 0):
            for k in range(vectors):
                add_product(left[m, k], forces[j * vectors + k], first, slopes[n, j])
        for j in range(K if pushing and relation == SAME else 0):
            for k in range(vectors):
                entry = forces[j * vectors + k]
                if k < K:
                    add_transposed_product(left[n, j], entry, first, slopes[m, k])
                    continue
                for row in range(first, first + WIDTH):  # the adjoint of i is −i
                    entry[row] = zero_for(entry) - entry[row]
                add_transposed_product(left[n, K + j], entry, first, slopes[m, k - K])


def tiles_at_once(entries: int, interpreted: bool) -> int:
    """How many tiles to take together, for blocks of so many entries."""
    return max((_INTERPRETED_BATCH if interpreted else _BATCH) // (entries * TILE), 1)


@helper
def tiled_energy(
    model: Any,
    others: Array,
    count: int,
    free: Array,
    sizes: Array,
    relation: int,
    threshold: float,
    power: int,
    batch: int,
    gradient: Array,
) -> tuple[float, float]:
    """The sums of `penalise` over the pairs of a free member and one of the first `count` others.

    Both come `with_turned`. Free member n has the weight sizes[n]. The gradient by the free members
    is added to `gradient`.
    """
    K, row_panels = gradient.shape[1], panel_count(count)
    entries, batch = K * others.shape[1], min(batch, row_panels * len(free))
    places, room = zeros((batch, 2), INDICES), zeros((entries * batch * TILE,), free)
    weights, overlaps = zeros((batch * TILE,), free), zeros((batch * TILE,), free)
    energy, total, m, n = 0.0, 0.0, 0, 0
    while n < len(free):
        tiles = 0
        while tiles < batch and n < len(free):
            places[tiles, 0], places[tiles, 1] = m, n
            tiles, m = tiles + 1, m + 1
            if m == (n + 1 if relation == SAME else row_panels):
                m, n = 0, n + 1
        chosen, pairs = shaped(places, (tiles, 2)), (tiles * TILE,)
        planes, shares = shaped(room, (entries, tiles * TILE)), shaped(weights, pairs)
        fill_planes(others, free, K, chosen, planes)
        _fill_weights(sizes, count, relation, chosen, shares)
        sums = penalise(model, planes, shares, threshold, power, shaped(overlaps, pairs))
        energy, total = energy + sums[0], total + sums[1]
        _add_forces(others, relation, chosen, planes, gradient)
    share = 0.5 if relation == IMAGES else 1.0  # such a pair is met from both ends
    return share * energy, share * total
