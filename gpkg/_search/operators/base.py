"""The interface of starts and moves, and what they have to work with."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import ROUGH_WIDTH, Schedule, descend, firm, softened, span
from gpkg._descent.landscape import Landscape
from gpkg._groups.matrices import pick
from gpkg._solvers.budget import Budget
from gpkg._types import Array


@dataclass(frozen=True)
class Job:
    """One attempt's problem, randomness and budget, and what the search knew when it began."""

    problem: Landscape
    rng: np.random.Generator
    budget: Budget
    # The least estimate so far, and the one above which a result is of no use.
    record: float
    cutoff: float

    def log_uniform(self, low: float, high: float) -> float:
        return math.exp(self.rng.uniform(math.log(low), math.log(high)))

    def soft_schedule(self) -> Schedule:
        """A schedule for random points. Which softness finds the best basin varies, so we do."""
        problem = self.problem
        softest, chance = problem.level_with(20 * problem.freedom), self.rng.random()
        # The plain sum of overlaps is the softest energy of all, but is smooth only at their floor.
        lowest = 1 if softest == problem.overlap.floor else 4
        if self.record == math.inf:
            return Schedule(softest, lowest, gentle_power=6)
        if chance < 0.6:
            power = pick(self.rng, (lowest, lowest, 2, 4))
            return Schedule(softest, power, gentle_power=pick(self.rng, (4, 6, 6, 8, 16)))
        if chance < 0.82:
            # Some optima melt on any soft energy, and are reached only with a level just below.
            power = pick(self.rng, (8, 12, 16))
            level = softened(problem, self.record, power * self.log_uniform(0.003, 0.025))
            return Schedule(max(level, problem.overlap.floor), power, gentle_power=power)
        if chance < 0.88:
            return self.firm_schedule(self.record, 0.04, 0.5)
        level = problem.level_with(problem.freedom * self.log_uniform(2, 12))
        return Schedule(level, power=pick(self.rng, (2, 3, 4, 6, 8, 12, 16)))

    def firm_schedule(self, estimate: float, low: float, high: float) -> Schedule:
        """`firm`, with a random softness in this range."""
        return firm(self.problem, estimate, self.log_uniform(low, high))

    def settle(self, points: Array, schedule: Schedule, origin: str) -> Candidate | None:
        """Descend from the points, in place. None if that cannot end below the cutoff."""
        schedule = replace(schedule, to_beat=self.record)
        estimate = descend(self.problem, points, schedule, self.budget, self.cutoff)
        if estimate > self.cutoff:
            return None
        self.budget.spend(self.problem.scan_cost())
        top = self.problem.top(points, estimate)
        if top - estimate > 10 * ROUGH_WIDTH * span(self.problem, top):  # cut short
            estimate = top
        return Candidate(points, min(estimate, top), top, origin)

    def settle_from(self, parent: Candidate, points: Array, schedule: Schedule) -> Candidate | None:
        """`settle`, for points that a move made from the parent."""
        child = self.settle(points, schedule, parent.origin)
        return child and replace(child, catalogue=parent.catalogue)


class Tactic(ABC):
    """One way to look for a better packing."""

    name: str
    # Its share of the work before anything is known of how it pays.
    prior: float = 1.0
    # Whether it can pay when the budget allows only a few descents.
    suits_haste = True
    # Whether it is worth more than a job's usual share, if its descent needs that to end.
    is_patient = False

    def serves(self, problem: Landscape) -> bool:
        return True


class Start(Tactic):
    """A tactic that begins from nothing."""

    @abstractmethod
    def run(self, job: Job) -> Candidate | None:
        """A new candidate, or None if the attempt has failed."""


class Move(Tactic):
    """A tactic that goes on from a candidate."""

    def accepts(self, parent: Candidate) -> bool:
        return True

    @abstractmethod
    def run(self, job: Job, parent: Candidate) -> Candidate | None:
        """A candidate to replace the parent, or None if the attempt has failed."""
