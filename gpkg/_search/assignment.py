"""One job, as the driver hands it to a worker."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.polishing import is_near_bound, polished, sharpened
from gpkg._search.operators.base import Job, Move, Start
from gpkg._solvers.budget import Budget

# An estimate must be lower by this much to count as better.
TIE = 2e-9
_OVERHEAD = 1e-4
# Sharp enough to rank a record. Most soon fall, so the last digits wait for polishing.
_RECORD_WIDTH = 2e-8


class Outcome(NamedTuple):
    """What a job found, the tactic's cost, and the cost of polishing the find."""

    candidate: Candidate | None
    cost: float
    polishing: float


@dataclass(frozen=True)
class Assignment:
    """A tactic to run. It holds all that the job knows, so any worker gets the same outcome."""

    tactic: Start | Move
    parent: Candidate | None
    seed: int
    # Seconds that it may spend, and seconds of the whole budget that it must leave.
    allowance: float
    reserve: float
    record: float
    cutoff: float
    # Whether the search has nothing yet, and so needs a result even with no time left.
    is_needed: bool

    def run(self, problem: Landscape, whole: Budget) -> Outcome:
        budget = whole.part(self.allowance, self.reserve)
        if budget.left <= 0 and not self.is_needed:
            return Outcome(None, _OVERHEAD, 0.0)
        job = Job(problem, np.random.default_rng(self.seed), budget, self.record, self.cutoff)
        if isinstance(self.tactic, Move):
            assert self.parent is not None
            found = self.tactic.run(job, self.parent)
        else:
            found = self.tactic.run(job)
        cost, polishing = budget.spent + _OVERHEAD, 0.0
        if found is None or found.polished or found.estimate >= self.record - TIE:
            return Outcome(found, cost, polishing)
        # A rough estimate must not stand as the record.
        share = min(cost, problem.descent_cost, 0.01 + 0.3 * cost)
        if budget.left > share and not is_near_bound(problem, found):
            budget = whole.part(share, self.reserve)
            found = sharpened(problem, found, budget, _RECORD_WIDTH, self.record - TIE)
            cost += budget.spent
        # Meeting the bound would end the search, which is worth more than a job's allowance.
        if is_near_bound(problem, found):
            budget = whole.part(4 * self.allowance, 0.0)
            found, polishing = polished(problem, found, budget), budget.spent
        return Outcome(found, cost, polishing)
