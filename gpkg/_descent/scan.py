"""The close pairs among many members, by the compiled scan.

Points on a sphere and lifted members lie in a Euclidean space. Where its dimension is low, they are
sorted so that each panel lies in a small ball, and the scan passes over most pairs of panels.
"""

import math

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._kernels.arrays import SINGLES
from gpkg._kernels.lanes import WIDTH
from gpkg._kernels.panels import from_panels, to_panels, with_turned
from gpkg._kernels.scanning import scan
from gpkg._types import Array

# Far above the rounding error of a distance between balls.
_SAFETY = 1e-4


def roughly_close_pairs(
    landscape: Landscape, points: Array, threshold: float, most: int
) -> tuple[Array, Array]:
    """`close_pairs` in single precision, for a `Flat` model."""
    members = landscape.with_fixed(points)
    N, K = members.shape[1], 1 if landscape.lifted else len(members)
    panels, order = landscape.to_panels(members), np.arange(N, dtype=np.uint32)
    if landscape.costs.has_balls:
        order, panels, centres, radii = _sorted_into_balls(panels, N)
    else:
        centres = np.zeros((len(panels), 0), np.float32)
        radii = np.ones(WIDTH * len(panels), np.float32)
    panels = with_turned(panels, 1 if landscape.lifted else landscape.parts, SINGLES)
    room = min(2 * most, N * N // 2) + 2 * WIDTH * (N + WIDTH)
    pairs, found = np.empty((room, 2), np.uint32), np.empty(room, np.float32)
    first = count = 0
    while first < len(panels):
        reach = math.sqrt(max(2 * (1 - threshold) / landscape.model.scale, 0)) + _SAFETY
        balls = centres, radii, reach
        first, added = scan(
            landscape.model, panels, K, balls, threshold, first, pairs[count:], found[count:]
        )
        count += added
        if threshold < 0 or landscape.fixed.size:  # neither padding nor two fixed members count
            kept = np.flatnonzero(pairs[:count, 1] < N)
            kept = kept[order[pairs[kept]].min(axis=1) < points.shape[1]]
            count = _keep(pairs, found, kept)
        if count > most:
            count = _keep(pairs, found, np.sort(np.argpartition(found[:count], -most)[-most:]))
            threshold = float(found[:count].min())
    ends = order[pairs[:count, 0]], order[pairs[:count, 1]]
    return np.stack([np.minimum(*ends), np.maximum(*ends)], axis=1), found[:count]


def _keep(pairs: Array, found: Array, kept: Array) -> int:
    pairs[: len(kept)], found[: len(kept)] = pairs[kept], found[kept]
    return len(kept)


def _sorted_into_balls(panels: Array, N: int) -> tuple[Array, Array, Array, Array]:
    """An order that keeps near members together, their panels in it, and the panels' balls."""
    from scipy.spatial import KDTree

    places = np.empty((1, N, panels.shape[2] // WIDTH))
    from_panels(panels, places)
    order = KDTree(places[0], leafsize=2).indices.astype(np.uint32)
    places = places[:, order].astype(np.float32)
    groups = np.pad(places[0], ((0, -N % WIDTH), (0, 0)), "edge").reshape(len(panels), WIDTH, -1)
    centres = (groups.max(axis=1) + groups.min(axis=1)) / 2
    radii = np.sqrt(((groups - centres[:, None]) ** 2).sum(axis=2).max(axis=1))
    return order, to_panels(places), to_panels(centres[None])[:, 0], np.pad(radii, (0, WIDTH))
