"""Basin hopping: a chain of quick descents on one soft energy, which may go uphill."""

from dataclasses import replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import Schedule, relax, resolution, softened
from gpkg._groups.matrices import pick
from gpkg._search.operators.base import Job, Move
from gpkg._search.operators.perturb import shaken
from gpkg._search.operators.relocate import relocated
from gpkg._types import Array

_HOPS = 60
_FINALISTS = 6


class Walk(Move):
    """A high power ranks basins well in one stage. Only the best few get a full descent."""

    name = "walk"
    prior = 7.0
    suits_haste = False

    def run(self, job: Job, parent: Candidate) -> Candidate | None:
        problem, rng = job.problem, job.rng
        scale = resolution(problem, parent.estimate)
        power = pick(rng, (4, 6, 8))
        level = softened(problem, parent.estimate, power * job.log_uniform(0.03, 0.1))
        schedule = Schedule(max(level, problem.overlap.floor), power)
        temperature = scale * job.log_uniform(1e-3, 4e-3)
        reserve = job.budget.left / 3

        points = parent.points.copy()
        height = relax(problem, points, schedule, job.budget)
        basins: dict[float, Array] = {}
        seen = [height]
        for _ in range(_HOPS):
            trial = _hop(job, points, parent.estimate)
            estimate = relax(problem, trial, schedule, job.budget)
            if estimate < height + temperature * rng.exponential():
                points, height = trial, estimate
            if min(abs(estimate - other) for other in seen) > 3e-5 * scale:
                seen.append(estimate)
                basins[estimate] = trial
            if job.budget.left < reserve:
                break

        best = None
        for estimate in sorted(basins)[:_FINALISTS]:
            width = (estimate - schedule.level) / (2 * power)
            sharper = Schedule(estimate - width, width=width)
            if child := job.settle_from(parent, basins[estimate], sharper):
                best, job = child, replace(job, cutoff=child.estimate)
        return best


def _hop(job: Job, points: Array, estimate: float) -> Array:
    chance = job.rng.random()
    if chance < 0.25:
        return relocated(job, points)
    if chance < 0.5:
        return shaken(job, points, estimate, job.rng.uniform(0.4, 0.6))
    trial = points.copy()
    trial[:, job.rng.integers(job.problem.size)] = job.problem.random_points(1, job.rng)[:, 0]
    return trial
