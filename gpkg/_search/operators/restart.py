"""Start from random members."""

from gpkg._descent.candidate import Candidate
from gpkg._search.operators.base import Job, Start


class Restart(Start):
    name = "random"
    prior = 2.5
    is_patient = True

    def run(self, job: Job) -> Candidate | None:
        problem, schedule = job.problem, job.soft_schedule()
        return job.settle(problem.random_points(problem.size, job.rng), schedule, self.name)
