"""Moves that wander through many basins, and descend fully only in the best few."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from gpkg._descent.candidate import Candidate
from gpkg._descent.scales import resolution
from gpkg._descent.schedule import Schedule
from gpkg._groups.matrices import pick
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Move
from gpkg._types import Array

# A basin's height on the ranking energy, and its points.
Basin = tuple[float, Array]


@dataclass(frozen=True, eq=False, kw_only=True)
class Chain(Move):
    """A high power ranks basins well in one stage."""

    suits_haste = False
    hops: int
    finalists: int
    # The ranking energy has one of these powers, and a softness in this range times the power.
    powers: tuple[int, ...] = (4, 6, 8)
    softness: tuple[float, float] = (0.03, 0.1)
    # Basins whose heights differ by less than this share of the resolution are the same.
    same_basin: float = 3e-5
    # The share of the job's budget that is kept for the finalists.
    for_finalists: float = 1 / 3

    @abstractmethod
    def wander(
        self, attempt: Attempt, parent: Candidate, own: Basin, energy: Schedule
    ) -> Iterator[Basin]:
        """Basins of the energy without end, from the parent's own on."""

    def run(self, attempt: Attempt, parent: Candidate) -> Candidate | None:
        power = pick(attempt.rng, self.powers)
        energy = attempt.soft_maximum(parent.estimate, power, attempt.log_uniform(*self.softness))
        basins, best = self._new_basins(attempt, parent, energy), None
        for height in sorted(basins)[: self.finalists]:
            smoothing = (height - energy.threshold) / (2 * power)
            sharper = Schedule(height - smoothing, smoothing=smoothing)
            if child := attempt.settle_from(parent, basins[height], sharper):
                best, attempt = child, replace(attempt, cutoff=child.estimate)
        return best

    def _new_basins(
        self, attempt: Attempt, parent: Candidate, energy: Schedule
    ) -> dict[float, Array]:
        landscape, budget, points = attempt.landscape, attempt.budget, parent.points.copy()
        same = self.same_basin * resolution(landscape, parent.estimate)
        kept, own = self.for_finalists * budget.left, attempt.relax(points, energy)
        basins: dict[float, Array] = {}
        for height, met in islice(self.wander(attempt, parent, (own, points), energy), self.hops):
            if min(abs(height - other) for other in (own, *basins)) > same:
                basins[height] = met
            if budget.left < kept:
                break
        return basins
