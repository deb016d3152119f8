"""Try the many optima that lie close around one that is known precisely."""

from dataclasses import replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import Schedule, descend, resolution
from gpkg._search.operators.base import Job, Move
from gpkg._search.operators.perturb import shaken
from gpkg._search.operators.relocate import relocated

# As shares of the resolution: the error of a usual estimate, and the least gain that counts.
_DOUBT = 3e-5
_GAIN = 3e-8


class Refine(Move):
    """They merge on any soft energy, and differ by less than a usual descent can tell."""

    name = "refine"
    prior = 2.0
    suits_haste = False

    def accepts(self, parent: Candidate) -> bool:
        return parent.top - parent.estimate < _GAIN

    def run(self, job: Job, parent: Candidate) -> Candidate | None:
        problem, budget = job.problem, job.budget
        scale = resolution(problem, parent.top)
        if job.rng.random() < 0.2:
            points = relocated(job, parent.points)
        else:
            points = shaken(job, parent.points, parent.top, job.log_uniform(0.15, 0.5))
        width, doubtful = scale * job.log_uniform(1e-4, 1e-2), parent.top + _DOUBT * scale
        schedule = Schedule(parent.top - width, width=width, tolerance=1e-4)
        estimate = descend(problem, points, schedule, budget, doubtful)
        if estimate > doubtful:
            return None
        width, better = 1e-4 * scale, parent.top - _GAIN * scale
        patient = Schedule(
            estimate - width, width=width, final_width=1e-6, tolerance=1e-7, most_steps=10**4
        )
        estimate = descend(problem, points, patient, budget, better)
        if estimate > better:
            return None
        budget.spend(problem.scan_cost())
        top = problem.top(points, estimate)
        return replace(parent, points=points, estimate=estimate, top=top, polished=False)
