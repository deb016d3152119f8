"""The best distinct candidates so far."""

import math

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import resolution
from gpkg._descent.landscape import Landscape

_SIZE = 6
# Estimates this close, as a share of the resolution, are taken for the same optimum.
_SAME = 5e-6
# Well behind the record, estimates are rougher.
_ROUGHLY = 1e-4
# After failed moves that cost as much as so many descents, a candidate is chosen half as often.
_PATIENCE = 80
# After so many, it makes room for a new lineage, unless it is the best.
_RETIREMENT = 300


class Pool:
    """Candidates by rising estimate. A child replaces its parent, so lineages stay apart."""

    def __init__(self, problem: Landscape) -> None:
        self._problem = problem
        self._size = _SIZE if problem.size * problem.D * problem.space.K < 10**5 else 3
        self.members: list[Candidate] = []
        self._failures: dict[Candidate, float] = {}

    @property
    def record(self) -> float:
        return self.members[0].estimate if self.members else math.inf

    @property
    def threshold(self) -> float:
        """What a newcomer must beat."""
        return self.members[-1].estimate if len(self.members) == self._size else math.inf

    def margin(self, estimate: float) -> float:
        """By how much another estimate must differ to be another optimum."""
        scale = resolution(self._problem, estimate)
        return scale * (_SAME if estimate < self.record + _ROUGHLY * scale else _ROUGHLY)

    def choose(self, among: list[Candidate], rng: np.random.Generator) -> Candidate:
        """A parent: most often a good one that has not yet failed many times."""
        weights = [
            1 / ((self.members.index(member) + 1) * (_PATIENCE + self._failures[member]))
            for member in among
        ]
        return among[int(np.searchsorted(np.cumsum(weights), rng.random() * sum(weights)))]

    def offer(self, child: Candidate | None, parent: Candidate | None, cost: float) -> int | None:
        """Take in a result and its cost. Return its rank, if it is new and earns a place."""
        if parent is not None and parent in self._failures:
            self._failures[parent] += max(cost / self._problem.descent_cost, 0.5)
            if self._failures[parent] > _RETIREMENT and parent is not self.members[0]:
                self._remove(parent)
        if child is None:
            return None
        margin = self.margin(child.estimate)
        twin = next((m for m in self.members if abs(m.estimate - child.estimate) <= margin), None)
        if twin is not None:
            if child.top < twin.top or (child.estimate < twin.estimate and not twin.polished):
                self._insert(child, self._failures[twin], instead_of=twin)
            if parent is not twin and parent and parent.estimate > child.estimate:
                self._remove(parent)
            return None
        if parent is not None and child.estimate > parent.estimate and not child.polished:
            return None
        self._insert(child, 0, instead_of=parent)
        return self.members.index(child) if child in self._failures else None

    def _insert(self, candidate: Candidate, failures: float, instead_of: Candidate | None) -> None:
        self._remove(instead_of)
        self._failures[candidate] = failures
        self.members = sorted([*self.members, candidate], key=lambda member: member.estimate)
        if len(self.members) > self._size:
            self._remove(self.members[-1])

    def _remove(self, candidate: Candidate | None) -> None:
        if candidate in self._failures:
            self.members.remove(candidate)
            del self._failures[candidate]
