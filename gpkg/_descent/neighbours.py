"""Neighbour lists, for when few of the N² pairs are close."""

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._descent.pairs import pairs_for_list
from gpkg._kernels.energy import Arrangement, ListedArrangement, with_pairs
from gpkg._solvers.budget import Budget
from gpkg._types import Array

# With fewer members, tiles of all pairs are always faster.
_FEWEST_MEMBERS = 120
# So many members stand for all in counting neighbours.
_SAMPLED_ROWS = 24
# A member's list has room for this multiple of its close neighbours and of its degrees of
# freedom, and for a few more.
_MARGIN, _SPARE = 1.5, 4
# Where scans are dear, the list grows until so many of its steps cost one scan.
_STEPS_A_SCAN = 40
# The sample may be wrong by this factor before the farthest pairs are left off. To spare memory,
# they are left off past so many in any case.
_OVERFLOW, _MOST_PAIRS = 3, 2**23
# The steps that a list is trusted for: at first, at least and at most.
_FIRST_LIFETIME, _SHORTEST_LIFETIME, _LONGEST_LIFETIME = 6, 3, 300
# A list lived too long, or could have lived longer, if it hid such a share of what it gained.
_TOO_MUCH_HIDDEN, _LITTLE_HIDDEN = 0.3, 0.1


class NeighbourList:
    """The pairs that are near the threshold now, with a margin of pairs that may soon be.

    In high dimension a bound on how far members move would call for a new list at every step.
    So we trust a list for `lifetime` steps, and adapt that to how much energy it then missed.
    """

    def __init__(self, landscape: Landscape, arrangement: Arrangement) -> None:
        self.lifetime = _FIRST_LIFETIME
        self._landscape, self._arrangement = landscape, arrangement
        self._possible = len(arrangement.sizes) >= _FEWEST_MEMBERS and not (
            arrangement.table.size or arrangement.probing or landscape.interpreted
        )

    def renew(self, points: Array, threshold: float, budget: Budget) -> ListedArrangement | None:
        """A fresh list, or None if tiles of all pairs are faster."""
        if not self._possible:
            return None
        landscape, costs, count = self._landscape, self._landscape.costs, points.shape[1]
        members = landscape.with_fixed(points)
        sample = landscape.overlaps(points[:, :: count // _SAMPLED_ROWS], members)
        budget.spend(2 * sample.size * costs.pair_in_strip)
        close = np.count_nonzero(sample > threshold) / len(sample)
        neighbours = _MARGIN * close + _MARGIN * landscape.dimension + _SPARE
        if not costs.list_is_faster(count, members.shape[1], int(neighbours * count / 2)):
            return None
        affordable = costs.listed_pairs_in(costs.scan / _STEPS_A_SCAN)
        neighbours = max(neighbours, 2 * min(affordable, _MOST_PAIRS / 2) / count)
        listed = min(int(_OVERFLOW * neighbours * count / 2), _MOST_PAIRS)
        rank = min(int(neighbours * len(sample)), sample.size)
        reach = min(float(np.partition(sample, -rank, axis=None)[-rank]), threshold)
        budget.spend(costs.scan)
        pairs = pairs_for_list(landscape, points, reach, listed)
        return with_pairs(self._arrangement, pairs)

    def review(self, gained: float, missed: float) -> None:
        """Adapt the lifetime: the last list lowered the energy by `gained`, but hid `missed`."""
        if missed > _TOO_MUCH_HIDDEN * gained:
            self.lifetime = max(self.lifetime // 2, _SHORTEST_LIFETIME)
        elif missed < _LITTLE_HIDDEN * gained:
            self.lifetime = min(self.lifetime * 3 // 2 + 1, _LONGEST_LIFETIME)
