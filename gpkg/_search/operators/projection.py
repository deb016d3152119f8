"""Start from a short run of alternating projection."""

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import softened
from gpkg._descent.landscape import Landscape
from gpkg._projection.alternation import alternate
from gpkg._projection.monitor import Monitor
from gpkg._search.operators.base import Job, Start

_ITERATIONS = 100
_LARGEST_GRAM = 128


class Projection(Start):
    name = "alternating projection"
    prior = 0.15
    suits_haste = False

    def serves(self, problem: Landscape) -> bool:
        try:
            problem.metric.to_mu(problem.space, 0.0)
        except ValueError:
            return False
        return problem.is_plain and problem.space.K * problem.N <= _LARGEST_GRAM

    def run(self, job: Job) -> Candidate | None:
        problem, space, metric = job.problem, job.problem.space, job.problem.metric
        aim = max(softened(problem, min(job.record, 1), job.log_uniform(0.02, 0.3)), problem.target)
        mu = metric.to_mu(space, problem.overlap.to_distance(aim))
        structural = metric.structural_set(space, problem.N, mu)
        start = space.random(problem.N, job.rng)
        bases = alternate(structural, start, 1e-5, Monitor(_ITERATIONS, job.budget.clock).go_on)[0]
        pair_cost = 3e-9 * space.K**2 * problem.D + 1e-9 * problem.overlap.cost
        job.budget.spend(3e-4 + _ITERATIONS * (1e-5 + problem.N**2 * pair_cost))
        points = problem.shaken(problem.to_points(bases), 1e-3, job.rng)
        return job.settle(points, job.firm_schedule(aim, 0.05, 0.3), self.name)
