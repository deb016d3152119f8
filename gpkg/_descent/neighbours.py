"""Neighbour lists, for when few of the N² pairs are close."""

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._kernels.energy import Layout, ListedLayout, with_pairs
from gpkg._solvers.budget import Budget
from gpkg._types import Array

_FEWEST_MEMBERS = 120
_SAMPLED_ROWS = 24


class NeighbourList:
    """The pairs that are near the level now, with a margin of pairs that may soon be.

    In high dimension a bound on how far members move would call for a new list at every step.
    So we trust a list for `lifetime` steps, and adapt that to how much energy it then missed.
    """

    def __init__(self, problem: Landscape, layout: Layout) -> None:
        self.lifetime = 6
        self._problem, self._layout = problem, layout
        self._possible = len(layout.sizes) >= _FEWEST_MEMBERS and not (
            layout.table.size or layout.probing or problem.interpreted
        )

    def renew(self, points: Array, level: float, budget: Budget) -> ListedLayout | None:
        """A fresh list, or None if tiles of all pairs are cheaper."""
        if not self._possible:
            return None
        problem, count = self._problem, points.shape[1]
        members = problem.with_anchors(points)
        N = members.shape[1]
        sample = problem.overlaps(points[:, :: count // _SAMPLED_ROWS], members)
        budget.spend(2 * sample.size * problem.pair_costs[0])
        close = np.count_nonzero(sample > level) / len(sample)
        neighbours = 1.5 * close + 1.5 * problem.freedom + 4
        listed = int(neighbours * count / 2)
        with_list = problem.step_cost(count, N, listed) + problem.scan_cost() / 20
        if with_list > problem.step_cost(count, N) or neighbours > 40 * problem.freedom:
            return None
        rank = min(int(neighbours * len(sample)), sample.size)
        reach = min(float(np.partition(sample, -rank, axis=None)[-rank]), level)
        budget.spend(problem.scan_cost())
        return with_pairs(self._layout, problem.close_pairs(points, reach, 3 * listed)[0])

    def review(self, gained: float, missed: float) -> None:
        """Adapt the lifetime: the last list lowered the energy by `gained`, but hid `missed`."""
        if missed > 0.3 * gained:
            self.lifetime = max(self.lifetime // 2, 3)
        elif missed < 0.1 * gained:
            self.lifetime = min(self.lifetime * 3 // 2 + 1, 300)
