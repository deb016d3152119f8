"""Taking a finished descent the rest of the way to its local optimum."""

import math
from dataclasses import replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.contacts import Contacts
from gpkg._descent.descent import Schedule, descend, span
from gpkg._descent.interior_point import newton
from gpkg._descent.landscape import Landscape
from gpkg._descent.newton_system import factor_cost
from gpkg._solvers.budget import Budget

_USUAL_STEPS = 20
_ROUNDS = 4


def polishing_cost(problem: Landscape) -> float:
    """Roughly, the nominal seconds of Newton's method; infinite where it is out of reach."""
    pairs = min(problem.size * problem.N // 2, 3 * problem.size * problem.freedom // 2)
    return _USUAL_STEPS * factor_cost(problem.size, problem.freedom, pairs)


def polished(problem: Landscape, candidate: Candidate, budget: Budget) -> Candidate:
    """The candidate at its local optimum, or as near as the budget allows; never worse."""
    if is_near_bound(problem, candidate) and not _meets_bound(problem, candidate.top):
        candidate = _towards_bound(problem, candidate, budget)
    points, top = candidate.points, candidate.top
    scale = span(problem, top)
    width = max(top - candidate.estimate, 1e-7 * scale)
    most = 2 * problem.size * (problem.freedom + 1)
    for _ in range(_ROUNDS):
        if _meets_bound(problem, top) or budget.left <= 0:
            break
        budget.spend(2 * problem.scan_cost())
        pairs, overlaps = problem.close_pairs(
            points, top - max(0.05 * scale, 10 * width), 20 * most
        )
        touching = int((overlaps > top - 4 * width).sum())
        pairs = pairs[overlaps.argsort()[-max(most, 3 * touching // 2) :]]
        cost = factor_cost(problem.size, problem.freedom, len(pairs))
        if cost * _USUAL_STEPS / 2 > budget.left:
            reached_so_far = replace(candidate, points=points, top=top)
            return sharpened(problem, reached_so_far, budget, 1e-12, math.inf)
        bases = problem.to_bases(problem.with_anchors(points))
        contacts = Contacts(problem, pairs, problem.size)
        bases, listed, settled = newton(contacts, bases, width, budget, cost)
        moved = problem.to_points(bases[: problem.size])
        reached = problem.top(moved, listed)
        settled |= abs(top - reached) < 1e-12
        if reached < top:
            points, top = moved.copy(), reached
        if settled and reached <= listed + 1e-14:
            break
        # A pair off the list has come too close, or the optimum was farther than it seemed.
        schedule = Schedule(listed - 3 * width, width=3 * width, final_width=2e-5, tolerance=1e-5)
        estimate = descend(problem, moved, schedule, budget)
        if (reached := problem.top(moved, estimate)) < top:
            points, top = moved, reached
        most *= 2
    return replace(candidate, points=points, estimate=top, top=top, polished=budget.left > 0)


def sharpened(
    problem: Landscape, candidate: Candidate, budget: Budget, final_width: float, cutoff: float
) -> Candidate:
    """First-order stages down to a very small width, unless they cannot end below `cutoff`.

    They often settle in far less time than Newton's method, and serve problems too large for it.
    """
    width = max(candidate.top - candidate.estimate, 1e-7 * span(problem, candidate.top)) / 4
    level = candidate.estimate - width
    schedule = Schedule(level, width=width, sharpening=16, final_width=final_width, tolerance=1e-5)
    return _descended(problem, candidate, schedule, budget, cutoff)


def is_near_bound(problem: Landscape, candidate: Candidate) -> bool:
    """Whether the candidate's local optimum may meet the bound."""
    return candidate.estimate < problem.target + 2e-6 * span(problem, candidate.top)


def _meets_bound(problem: Landscape, top: float) -> bool:
    return top <= problem.target + 2e-12 * abs(problem.target) + 1e-24


def _towards_bound(problem: Landscape, candidate: Candidate, budget: Budget) -> Candidate:
    """Equal overlaps also minimise a soft energy, whose valley is far less narrow to follow."""
    width = 1e-3 * span(problem, candidate.top)
    schedule = Schedule(
        max(problem.target - width, problem.overlap.floor),
        width=width,
        sharpening=100,
        final_width=1e-13,
        tolerance=1e-13,
        most_steps=300,
    )
    return _descended(problem, candidate, schedule, budget, share=0.5)


def _descended(
    problem: Landscape,
    candidate: Candidate,
    schedule: Schedule,
    budget: Budget,
    cutoff: float = math.inf,
    share: float = 1.0,
) -> Candidate:
    points = candidate.points.copy()
    estimate = descend(problem, points, schedule, budget, cutoff, share=share)
    budget.spend(problem.scan_cost())
    top = problem.top(points, min(estimate, schedule.level))
    if top >= candidate.top:
        return candidate
    return replace(candidate, points=points, estimate=min(estimate, top), top=top)
