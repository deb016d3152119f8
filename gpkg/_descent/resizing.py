"""Changing the number of members: dropping crowded ones, and filling holes."""

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._descent.pairs import close_pairs
from gpkg._kernels.lbfgs import fresh_memory
from gpkg._solvers.budget import Budget
from gpkg._types import Array

# Probes beyond two for each hole, and their descent: rough, since the holes change anyway.
_PROBES, _PROBE_STEPS, _PROBE_POWER = 18, 20, 6
# More newcomers than this are placed at random, for the descent will rearrange everything.
_MOST_HOLES = 24
# Crowding is judged nearly exactly, or with up to this much noise, so that repeated drops differ.
_NOISES = (0.01, 0.5)
# Each pass of dropping visits every close pair, so many members go in one.
_MOST_PASSES = 64
# Keeps equally close pairs from all counting for nothing.
_LEAST_CROWDING = 1e-6


def resized(landscape: Landscape, points: Array, rng: np.random.Generator, budget: Budget) -> Array:
    """A copy of the points with as many members as the problem asks for."""
    surplus = points.shape[1] - landscape.size
    if surplus > 0:
        return dropped(landscape, points, surplus, rng, budget)
    return filled(landscape, points, -surplus, rng, budget) if surplus else points.copy()


def dropped(
    landscape: Landscape, points: Array, count: int, rng: np.random.Generator, budget: Budget
) -> Array:
    """The points less `count` of them, each time one of those with the most close neighbours."""
    size = points.shape[1]
    budget.spend(landscape.costs.dropping(count))
    most = size * landscape.dimension + 1
    pairs, overlaps = close_pairs(landscape, points, landscape.base_threshold, most)
    everyone = size + landscape.fixed.shape[1]
    closeness = overlaps - overlaps.min(initial=1) + _LEAST_CROWDING
    crowding = (closeness**2).repeat(2).reshape(-1, 2)
    load = np.bincount(pairs.ravel(), crowding.ravel(), everyone).astype(float)
    luck = rng.uniform(1, 1 + rng.choice(_NOISES), size)
    kept = np.ones(size, bool)
    for batch in np.array_split(np.arange(count), min(count, _MOST_PASSES)):
        victims = np.argsort(np.where(kept, -load[:size] * luck, np.inf))[: len(batch)]
        kept[victims] = False
        ended = (pairs[:, :, None] == victims).any(axis=(1, 2))
        load -= np.bincount(pairs[ended].ravel(), crowding[ended].ravel(), everyone)
    return np.ascontiguousarray(points[:, kept])


def filled(
    landscape: Landscape, points: Array, count: int, rng: np.random.Generator, budget: Budget
) -> Array:
    """The points and `count` more, in holes that random probes slide into."""
    others = landscape.with_fixed(points)
    if count > _MOST_HOLES or not others.size:
        return np.concatenate([points, landscape.random_points(count, rng)], axis=1)
    probes = landscape.random_points(_PROBES + 2 * count, rng)
    landscape.minimise(
        landscape.arrangement(probes.shape[1], probing_among=others),
        landscape.model,
        fresh_memory(probes),
        probes,
        landscape.base_threshold,
        _PROBE_POWER,
        _PROBE_STEPS,
        0.0,
    )
    budget.spend(landscape.costs.probing(probes.shape[1], others.shape[1], _PROBE_STEPS))
    nearest = landscape.overlaps(probes, others).max(axis=1)
    nearest += nearest.std() * rng.random(len(nearest))
    mutual, chosen = landscape.overlaps(probes, probes), []
    for _ in range(count):
        chosen.append(int(nearest.argmin()))
        nearest = np.maximum(nearest, mutual[chosen[-1]])
        nearest[chosen] = np.inf
    return np.concatenate([points, probes[:, chosen]], axis=1)
