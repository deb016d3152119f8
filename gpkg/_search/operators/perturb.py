"""Shake every member."""

import math

from gpkg._descent.candidate import Candidate
from gpkg._search.operators.base import Job, Move
from gpkg._types import Array


class Shake(Move):
    name = "shake"
    prior = 1.5

    def run(self, job: Job, parent: Candidate) -> Candidate | None:
        strength = job.log_uniform(0.05, 0.8)
        points = shaken(job, parent.points, parent.estimate, strength)
        schedule = job.firm_schedule(parent.estimate, 0.03 * strength, strength)
        return job.settle_from(parent, points, schedule)


def shaken(job: Job, points: Array, estimate: float, strength: float) -> Array:
    """A copy in which each member has moved by about `strength` times the diameter."""
    spacing = math.sqrt(max(1 - estimate, 1e-6) * job.problem.space.K)
    return job.problem.shaken(points, strength * spacing, job.rng)
