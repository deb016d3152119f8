"""Move a few members into holes."""

import numpy as np

from gpkg._search.candidate import Candidate
from gpkg._search.resizing import dropped, filled
from gpkg._search.tactics.base import Job, Move


class Relocate(Move):
    name = "relocate"
    prior = 2.0

    def run(self, job: Job, parent: Candidate) -> Candidate | None:
        problem, rng = job.problem, job.rng
        count = min(int(job.log_uniform(1, 3.5)), problem.size)
        # Holes first, or the members would go back where they came from.
        points = filled(problem, parent.points, count, rng, job.budget)
        if rng.random() < 0.5:
            points = np.delete(points, rng.permutation(problem.size)[:count], axis=1)
        else:
            kept = dropped(problem, parent.points, count, rng, job.budget)
            points = np.concatenate([kept, points[:, problem.size :]], axis=1)
        schedule = job.firm_schedule(parent.estimate, 0.03, 0.6)
        return job.settle_from(parent, np.ascontiguousarray(points), schedule)
