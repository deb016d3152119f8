"""Move the members under most stress to the roomiest holes of a structure."""

from dataclasses import dataclass, replace

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import relax
from gpkg._descent.schedule import Schedule
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Move
from gpkg._search.operators.growing import excesses, in_holes, yielding
from gpkg._types import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Regrow(Move):
    """A walk on one soft energy. Unlike basin hopping it tries all holes, and descends once."""

    name: str = "regrow"
    prior: float = 15.0
    stamina: float = 6.0
    # Between one member and this share of them move at a time.
    most: float = 0.12
    softness: tuple[float, float] = (0.04, 0.4)
    # Stresses are judged with up to this much noise, so that repeated moves differ.
    noise: tuple[float, float] = (0.02, 1.0)
    # A walk makes so many moves, within this share of the job's budget.
    moves: int = 16
    walking: float = 0.6
    # The steps in which the members give way. A move within this factor of the least energy gets
    # twice as many more.
    steps: int = 20
    hopeful: float = 1.2
    # The most steps in a stage of the descent.
    most_steps: int = 200

    def run(self, attempt: Attempt, parent: Candidate) -> Candidate | None:
        budget, aim = attempt.budget, parent.estimate
        schedule = yielding(attempt, aim, attempt.log_uniform(*self.softness))
        points, later = parent.points.copy(), (1 - self.walking) * budget.left
        stresses, has_moved = _stresses(attempt, points, schedule, 3 * self.steps), False
        for _ in range(self.moves):
            moved = self._moved(attempt, points, stresses, schedule, aim)
            after = _stresses(attempt, moved, schedule, self.steps)
            if after.sum() < self.hopeful * stresses.sum():
                after = _stresses(attempt, moved, schedule, 2 * self.steps)
            if after.sum() < stresses.sum():
                points, stresses, has_moved = moved, after, True
            if budget.left < later:
                break
        schedule = replace(schedule, most_steps=self.most_steps)
        return attempt.settle(points, schedule, parent.origin) if has_moved else None

    def _moved(
        self, attempt: Attempt, points: Array, stresses: Array, schedule: Schedule, aim: float
    ) -> Array:
        """Fill holes and then drop older members, or drop members and then fill the new holes."""
        N, rng = points.shape[1], attempt.rng
        count = int(attempt.log_uniform(1, 2 + self.most * N))
        if rng.random() < 0.5:
            points = in_holes(attempt, points, count, aim)
            stresses = _stresses(attempt, points, schedule, self.steps // 2)[:N]
        luck = rng.uniform(1, 1 + attempt.log_uniform(*self.noise), N)
        kept = np.ascontiguousarray(np.delete(points, np.argsort(stresses * luck)[-count:], axis=1))
        if kept.shape[1] == N:
            return kept
        relax(attempt.landscape, kept, replace(schedule, most_steps=self.steps), attempt.budget)
        return in_holes(attempt, kept, count, aim)


def _stresses(attempt: Attempt, points: Array, schedule: Schedule, steps: int) -> Array:
    """Relax the points in place, and give each one's share of the energy."""
    relax(attempt.landscape, points, replace(schedule, most_steps=steps), attempt.budget)
    terms = excesses(attempt, points, points, schedule.threshold)
    np.fill_diagonal(terms, 0)
    return np.asarray(terms.sum(axis=1))
