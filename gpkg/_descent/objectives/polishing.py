"""Polishing a candidate under an objective."""

import math
from dataclasses import replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.objectives.base import Objective
from gpkg._solvers.budget import Budget

# Scores this close are the same to rounding.
_ROUNDING = 1e-9


def polished_on(objective: Objective, candidate: Candidate, budget: Budget) -> Candidate:
    """The candidate at its local optimum, or as near as the budget allows; never worse."""
    points = candidate.points.copy()
    objective.polish(points, budget)
    score, before, is_done = objective.score(points), candidate.largest, budget.left > 0
    if not score <= max(before + _ROUNDING, objective.goal):
        return replace(candidate, estimate=before, polished=is_done)
    # The score cannot show the last digits that the points have gained, but they must count.
    score = min(score, math.nextafter(before, -math.inf))
    return replace(candidate, points=points, estimate=score, largest=score, polished=is_done)
