"""Finding the closest pairs of a configuration."""

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._geometry.nearby import nearest_pairs
from gpkg._kernels import models
from gpkg._kernels.members import to_points
from gpkg._kernels.tiled import tile_planes, tile_rows
from gpkg._types import Array

# Far above the rounding error of an overlap.
_SAFETY = 1e-9


def close_pairs(
    landscape: Landscape, points: Array, threshold: float, most: int
) -> tuple[Array, Array]:
    """The pairs (P, 2) whose overlap exceeds the threshold, and their overlaps (P).

    Fixed members are numbered after the points. Of more than `most` pairs, the closest are kept.
    """
    find = _by_tree if landscape.costs.has_tree else _by_tiles
    return find(landscape, points, threshold, most)


def largest_overlap(landscape: Landscape, points: Array, at_least: float = -2.0) -> float:
    """The largest overlap of a pair that can move. A true lower bound makes it quicker."""
    values = close_pairs(landscape, points, at_least - _SAFETY, 1)[1]
    return float(values[0]) if len(values) else largest_overlap(landscape, points)


def _by_tiles(
    landscape: Landscape, points: Array, threshold: float, most: int
) -> tuple[Array, Array]:
    members = landscape.with_fixed(points)
    if landscape.lifted:
        members = to_points(landscape.to_columns(members), members.shape[1])
    K, N, _ = members.shape
    parts, free = 1 if landscape.lifted else landscape.parts, points.shape[1]
    step = tile_rows(K, parts, N)
    keys, values, count = [], [], 0
    for first in range(0, free, step):
        rows = members[:, first : min(first + step, free)]
        planes = tile_planes(rows, members[:, first:], parts)
        tile = models.measure(landscape.model, planes, threshold)
        found = np.flatnonzero(tile > threshold)
        row, column = np.divmod(found, N - first)
        above = row < column
        keys.append((row[above] + first) * N + column[above] + first)
        values.append(tile[found[above]])
        count += len(values[-1])
        if count > (most if first + step >= free else 2 * most):
            joined = np.concatenate(values)
            kept = np.sort(np.argpartition(joined, -most)[-most:])
            keys, values, count = [np.concatenate(keys)[kept]], [joined[kept]], most
            threshold = float(values[0].min())
    pairs = np.stack(np.divmod(np.concatenate(keys), N), axis=1)
    return pairs.astype(np.uint32), np.concatenate(values)


def _by_tree(
    landscape: Landscape, points: Array, threshold: float, most: int
) -> tuple[Array, Array]:
    bases = landscape.to_bases(points)
    pairs = nearest_pairs(landscape.space, bases, most // len(bases) + 2)
    blocks = (bases[pairs[:, 0]].conj() * bases[pairs[:, 1]]).sum(axis=1, keepdims=True)
    overlaps = models.measure(landscape.overlap.model, models.to_planes(blocks))
    kept = np.flatnonzero(overlaps > threshold)
    if len(kept) > most:
        kept = np.sort(np.argpartition(overlaps, -most)[-most:])
    return pairs[kept].astype(np.uint32), overlaps[kept]
