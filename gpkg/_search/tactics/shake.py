"""Shake every member."""

import math

from gpkg._search.candidate import Candidate
from gpkg._search.tactics.base import Job, Move


class Shake(Move):
    name = "shake"
    prior = 1.0

    def run(self, job: Job, parent: Candidate) -> Candidate | None:
        problem = job.problem
        spacing = math.sqrt(max(1 - parent.estimate, 1e-6) * problem.space.K)
        points = problem.shaken(parent.points, spacing * job.log_uniform(0.1, 0.8), job.rng)
        return job.settle_from(parent, points, job.firm_schedule(parent.estimate, 0.02, 0.8))
