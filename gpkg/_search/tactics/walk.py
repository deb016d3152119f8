"""Basin hopping: a chain of rough descents that may go uphill."""

import math

from gpkg._search.candidate import Candidate
from gpkg._search.descent import Schedule, descend, resolution, softened
from gpkg._search.tactics.base import Job, Move
from gpkg._search.tactics.relocate import relocated
from gpkg._search.tactics.shake import shaken

_HOPS = 20
_ROUGH_WIDTH = 0.02


class Walk(Move):
    """Only the best basin on the way gets a full descent."""

    name = "walk"
    prior = 4.0
    suits_haste = False

    def run(self, job: Job, parent: Candidate) -> Candidate | None:
        problem, scale = job.problem, resolution(job.problem, parent.estimate)
        temperature = scale * job.log_uniform(6e-4, 8e-3)
        reserve = job.budget.left / 2
        points, height = parent.points, parent.estimate
        best, least = None, math.inf
        for _ in range(_HOPS):
            if job.rng.random() < 0.75:
                trial = relocated(job, points)
            else:
                trial = shaken(job, points, height, job.rng.uniform(0.3, 0.8))
            level = softened(problem, parent.estimate, job.log_uniform(0.06, 0.7))
            schedule = Schedule(level, final_width=_ROUGH_WIDTH, tolerance=1e-3)
            cutoff = height + temperature * job.rng.exponential()
            estimate = descend(problem, trial, schedule, job.budget, cutoff, share=0.3)
            if estimate < cutoff:
                points, height = trial, estimate
                if estimate < least:
                    best, least = trial, estimate
            if job.budget.left < reserve:
                break
        if best is None or least > parent.estimate:
            return None
        return job.settle_from(parent, best, Schedule(least - _ROUGH_WIDTH * scale / 4))
