"""Bring a candidate to its best: a patient descent, then Newton's method."""

from dataclasses import replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import firm
from gpkg._descent.polishing import polished, polishing_cost
from gpkg._search.operators.base import Job, Move


class Finish(Move):
    """The larger `softness` is, the more the candidate may change. With 0 it is only polished."""

    name = "finish"

    def __init__(self, softness: float) -> None:
        self._softness = softness

    def run(self, job: Job, parent: Candidate) -> Candidate:
        problem, best = job.problem, parent
        affordable = polishing_cost(problem) < job.budget.left / 2
        if self._softness:
            schedule = replace(
                firm(problem, parent.estimate, self._softness),
                sharpening=3.0,
                final_width=1e-4 if affordable else 2e-5,
                tolerance=1e-5,
                most_steps=10**4,
            )
            child = job.settle_from(parent, parent.points.copy(), schedule)
            if child is not None and child.estimate < parent.estimate:
                best = child
        return polished(problem, best, job.budget)
