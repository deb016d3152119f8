"""Pack a few members more or fewer than asked, then drop some or fill the holes."""

from dataclasses import replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import descend
from gpkg._descent.resizing import resized
from gpkg._search.operators.base import Job, Start


class OtherSize(Start):
    """`direction` is +1 to pack N + k and drop k, or −1 to pack N − k and fill."""

    suits_haste = False

    def __init__(self, name: str, direction: int, prior: float) -> None:
        self.name, self._direction, self.prior = name, direction, prior

    def run(self, job: Job) -> Candidate | None:
        problem = job.problem
        k = int(job.log_uniform(1, 2 + problem.size * (0.3 if self._direction > 0 else 0.05)))
        points = problem.random_points(max(problem.size + self._direction * k, 2), job.rng)
        schedule = replace(job.soft_schedule(), final_width=0.05)
        estimate = descend(problem, points, schedule, job.budget, share=0.5)
        points = resized(problem, points, job.rng, job.budget)
        return job.settle(points, job.firm_schedule(estimate, 0.01, 0.5), self.name)
