"""Move a few members into holes."""

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.resizing import dropped, filled
from gpkg._search.operators.base import Job, Move
from gpkg._types import Array


class Relocate(Move):
    name = "relocate"
    prior = 2.0
    suits_haste = False

    def run(self, job: Job, parent: Candidate) -> Candidate | None:
        schedule = job.firm_schedule(parent.estimate, 0.05, 1.0)
        return job.settle_from(parent, relocated(job, parent.points), schedule)


def relocated(job: Job, points: Array) -> Array:
    """A copy in which one to three members, random or crowded ones, have moved to holes."""
    problem, rng = job.problem, job.rng
    count = min(int(job.log_uniform(1, 3.5)), problem.size)
    # Holes first, or the members would go back where they came from.
    newcomers = filled(problem, points, count, rng, job.budget)[:, problem.size :]
    if rng.random() < 0.45:
        kept = points[:, rng.permutation(problem.size)[count:]]
    else:
        kept = dropped(problem, points, count, rng, job.budget)
    return np.ascontiguousarray(np.concatenate([kept, newcomers], axis=1))
