"""Changing the number of members: dropping crowded ones, and filling holes."""

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._kernels.lbfgs import fresh_memory
from gpkg._solvers.budget import Budget
from gpkg._types import Array

_PROBES = 18
_PROBE_STEPS = 20
_MOST_HOLES = 24


def resized(problem: Landscape, points: Array, rng: np.random.Generator, budget: Budget) -> Array:
    """A copy of the points with as many members as the problem asks for."""
    surplus = points.shape[1] - problem.size
    if surplus > 0:
        return dropped(problem, points, surplus, rng, budget)
    return filled(problem, points, -surplus, rng, budget) if surplus else points.copy()


def dropped(
    problem: Landscape, points: Array, count: int, rng: np.random.Generator, budget: Budget
) -> Array:
    """The points less `count` of them, each time one of those with the most close neighbours."""
    size = points.shape[1]
    budget.spend(problem.scan_cost() + 2e-5 * count)
    pairs, overlaps = problem.close_pairs(points, problem.base_level, size * problem.freedom + 1)
    everyone = size + problem.anchors.shape[1]
    crowding = ((overlaps - overlaps.min(initial=1) + 1e-6) ** 2).repeat(2).reshape(-1, 2)
    load = np.bincount(pairs.ravel(), crowding.ravel(), everyone).astype(float)
    luck = rng.uniform(1, 1 + rng.choice([0.01, 0.5]), size)
    kept = np.ones(size, bool)
    # Many at a time where there are many to drop, for each pass visits every pair.
    for batch in np.array_split(np.arange(count), min(count, 64)):
        victims = np.argsort(np.where(kept, -load[:size] * luck, np.inf))[: len(batch)]
        kept[victims] = False
        ended = (pairs[:, :, None] == victims).any(axis=(1, 2))
        load -= np.bincount(pairs[ended].ravel(), crowding[ended].ravel(), everyone)
    return np.ascontiguousarray(points[:, kept])


def filled(
    problem: Landscape, points: Array, count: int, rng: np.random.Generator, budget: Budget
) -> Array:
    """The points and `count` more, in holes that random probes slide into."""
    if count > _MOST_HOLES or not problem.with_anchors(points).size:
        return np.concatenate([points, problem.random_points(count, rng)], axis=1)
    others = problem.with_anchors(points)
    probes = problem.random_points(_PROBES + 2 * count, rng)
    layout = problem.layout(probes.shape[1], probing_among=others)
    memory = fresh_memory(probes)
    problem.minimise(
        layout, problem.model, memory, probes, problem.base_level, 6, _PROBE_STEPS, 0.0
    )
    budget.spend(1e-4 + _PROBE_STEPS * problem.step_cost(probes.shape[1], others.shape[1]))
    nearest = problem.overlaps(probes, others).max(axis=1)
    nearest += nearest.std() * rng.random(len(nearest))
    mutual, chosen = problem.overlaps(probes, probes), []
    for _ in range(count):
        chosen.append(int(nearest.argmin()))
        nearest = np.maximum(nearest, mutual[chosen[-1]])
        nearest[chosen] = np.inf
    return np.concatenate([points, probes[:, chosen]], axis=1)
