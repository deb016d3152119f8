"""Choosing among fixed sites on a sphere, by a tabu search (Glover, 1989)."""

import math
from collections import defaultdict

import numpy as np

from gpkg._search.operators.attempt import Attempt
from gpkg._types import Array

# A site that was left stays closed for so many swaps.
_TENURES = (3, 13)
# With this chance a random member leaves, and else the most crowded one.
_RANDOM_CHANCE = 0.05
# The nominal seconds of a swap, and of each coordinate of a site in it.
_SWAP, _COORDINATE = 3e-5, 4e-10
# The swaps may take this share of what is left of the budget.
_SHARE = 0.3
# Breaks ties at random, and is above the rounding of a load.
_TIE = 1e-6


def least_crowded(
    attempt: Attempt, sites: Array, count: int, threshold: float, swaps: float
) -> Array:
    """Which `count` of the sites (n, d) have a low sum of squared excesses over the threshold."""
    rng, columns = attempt.rng, np.ascontiguousarray(sites.T, np.float32)
    cost = _SWAP + _COORDINATE * sites.size
    steps = count + 1 + int(min(swaps, max(_SHARE * attempt.budget.left, 0) / cost))
    attempt.budget.spend(steps * cost)

    def felt(site: int) -> Array:
        excess = np.maximum(columns[:, site] @ columns - np.float32(threshold), 0)
        excess[site] = 0
        return np.asarray(excess * excess)

    load, bar = _TIE * rng.random(len(sites), np.float32), np.zeros(len(sites), np.float32)
    # One slot more than there are members takes each newcomer, before another member leaves.
    slots, spare = np.zeros(count + 1, np.int64), 0
    reopening: defaultdict[int, list[int]] = defaultdict(list)
    energy, least, best = 0.0, math.inf, slots[1:]
    tenures = rng.integers(*_TENURES, steps).clip(max=len(sites) - count - 1)
    for step, is_random in enumerate(rng.random(steps) < _RANDOM_CHANCE):
        for site in reopening.pop(step, ()):
            bar[site] = 0
        slots[spare] = site = int((load + bar).argmin())
        energy, bar[site] = energy + float(load[site]), np.inf
        load += felt(site)
        if step < count:
            spare += 1
            continue
        loads = load[slots]
        loads[spare] = -1
        spare = int(rng.integers(count + 1) if is_random else loads.argmax())
        site = int(slots[spare])
        energy -= float(load[site])
        load -= felt(site)
        reopening[step + 1 + tenures[step]].append(site)
        if energy < least - _TIE:
            least, best = energy, np.delete(slots, spare)
    return best
