"""Descent to a local optimum, in stages that sharpen.

A stage minimises Σ (overlap − level)₊^power. At its minimum the pairs' forces are Lagrange
multipliers of a kind, and the mean overlap under them estimates the local optimum, from below and
to second order in its distance from the level. That distance is the stage's width. The next
stage's level is a fraction of the width below the estimate.
"""

import math
from dataclasses import dataclass

from gpkg._kernels.energy import Layout
from gpkg._kernels.lbfgs import Memory, fresh_memory
from gpkg._search.budget import Budget
from gpkg._search.neighbours import NeighbourList
from gpkg._search.problem import Problem
from gpkg._types import Array

# The kernel returns this often, in nominal seconds, to let Ctrl-C and time limits in.
_SLICE = 0.02
_CALL_COST = 2e-5
_MOST_STAGES = 40
ROUGH_WIDTH = 6e-3
# The estimate nearly always has at least this share of a stage's width still to rise.
_RISE = 0.02


@dataclass(frozen=True)
class Schedule:
    """Where a descent starts, and how it sharpens."""

    level: float
    power: int = 2
    # By this factor the width falls from stage to stage,
    sharpening: float = 5.0
    # down to this share of the `resolution`.
    final_width: float = 2e-4
    # A stage ends when a few steps lower its energy by less than this share.
    tolerance: float = 3e-4
    most_steps: int = 1500
    # The sharpest stages cost the most, so a descent that will not beat this ends roughly.
    to_beat: float = math.inf


def softened(problem: Problem, estimate: float, softness: float) -> float:
    """The level that lies a share `softness` of the way from an estimate to the base level."""
    return estimate - softness * span(problem, estimate)


def span(problem: Problem, estimate: float) -> float:
    """The scale on which overlaps near this estimate differ."""
    return max(estimate - problem.base_level, 0.05 * (1 - problem.base_level) / problem.space.d)


def resolution(problem: Problem, estimate: float) -> float:
    """The scale on which local optima differ: the span, or less when all lie near the bound."""
    whole = span(problem, estimate)
    return min(whole, max(10 * (estimate - problem.target), 0.01 * whole))


def descend(
    problem: Problem,
    points: Array,
    schedule: Schedule,
    budget: Budget,
    cutoff: float = math.inf,
    layout: Layout | None = None,
    share: float = 1.0,
) -> float:
    """Move the points in place, and return the estimate of their local optimum's largest overlap.

    The descent is dropped once it cannot end below `cutoff`. The stages
    divide a `share` of the budget, so that a hurried descent still ends on its sharpest one.
    """
    layout = layout or problem.layout(points.shape[1])
    neighbours = NeighbourList(problem, layout)
    memory = fresh_memory(points.size)
    level, power = schedule.level, schedule.power
    width = span(problem, level)
    stages_left = 1 + math.log(schedule.final_width) / -math.log(schedule.sharpening)
    kept = budget.left * (1 - share)
    for _ in range(_MOST_STAGES):
        reserve = kept + (budget.left - kept) * (1 - 1 / max(stages_left, 1))
        excess = _relax(
            problem, layout, neighbours, memory, points, level, power, schedule, budget, reserve
        )
        estimate = level + excess
        scale = resolution(problem, estimate)
        reach = excess / max(power - 1, 1)
        is_telling = 0 < reach < 0.35 * span(problem, estimate)
        if is_telling and (at_least := estimate + _RISE * min(reach, 0.2 * scale)) > cutoff:
            return at_least
        if budget.left <= kept or estimate <= problem.overlap.floor + 1e-22:
            break
        contends = estimate < schedule.to_beat + 0.02 * ROUGH_WIDTH * scale
        final = scale * (
            schedule.final_width if contends else max(schedule.final_width, ROUGH_WIDTH)
        )
        if excess < 1e-3 * width and level > problem.overlap.floor:
            # The level was within reach, and so said nothing of how much more is.
            level, width = max(level - width, problem.overlap.floor), 2 * width
            continue
        width = reach
        if power == 2 and 0 < width <= 1.5 * final:
            break
        if power != 2:
            memory.state[:] = 0
        if power > 2:  # a lower power is as stiff at a smaller width
            power = max(power // 2, 2)
            width = max(width * (power - 1) / math.sqrt(schedule.sharpening), final)
        elif excess > 0:
            power, width = 2, max(width / schedule.sharpening, final)
        else:
            width = 0.2 * span(problem, estimate)
        level = max(estimate - width, problem.overlap.floor)
        stages_left = 1 + math.log(width / final) / math.log(schedule.sharpening)
    return estimate


def _relax(
    problem: Problem,
    layout: Layout,
    neighbours: NeighbourList,
    memory: Memory,
    points: Array,
    level: float,
    power: int,
    schedule: Schedule,
    budget: Budget,
    reserve: float,
) -> float:
    """Run one stage, leaving `reserve` of the budget. Return the mean excess under the forces."""
    movers = points.shape[1]
    members = int(layout.sizes.sum()) + layout.anchors.shape[1]
    steps_left, listed, converged = schedule.most_steps, None, False
    trusted, began, energy = 0, 0.0, 0.0
    while True:
        renewed, had_list = trusted <= 0 or converged, listed is not None
        if renewed:
            listed = neighbours.renew(points, level, budget)
            trusted = 50 if listed is None else neighbours.lifetime
        cost = problem.step_cost(movers, members, None if listed is None else len(listed.pairs))
        steps = int(min(max(_SLICE / cost, 4), (budget.left - reserve) / cost, steps_left))
        if listed is not None:
            steps = min(steps, trusted)
        had_converged, before = converged, energy
        first, energy, total, used, converged = problem.minimise(
            listed or layout,
            problem.model,
            memory,
            points,
            level,
            power,
            max(steps, 1) + 1,
            schedule.tolerance,
        )
        budget.spend(_CALL_COST + used * cost)
        steps_left, trusted = steps_left - used, trusted - used
        if renewed and had_list:
            neighbours.review(began - before, first - before)
        if renewed:
            began = first
        # On a list, convergence counts only once a fresh list confirms it.
        done = converged and (listed is None or (had_converged and energy > 0.99 * first))
        if done or first == 0 or steps_left <= 0 or budget.left <= reserve:
            return energy / total if total > 0 else 0.0
