"""Start from random members."""

from gpkg._search.candidate import Candidate
from gpkg._search.descent import Schedule
from gpkg._search.tactics.base import Job, Start


class Restart(Start):
    name = "random"
    prior = 1.5

    def run(self, job: Job) -> Candidate | None:
        problem = job.problem
        schedule = job.soft_schedule()
        if problem.target < problem.overlap.floor + 1e-20 and job.rng.random() < 0.6:
            # Every overlap might vanish, and their plain sum gets there fastest.
            schedule = Schedule(problem.overlap.floor, power=1)
        return job.settle(problem.random_points(problem.size, job.rng), schedule, self.name)
