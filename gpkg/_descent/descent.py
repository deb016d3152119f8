"""Descent to a local optimum, in stages that sharpen.

A stage minimises Σ (overlap − level)₊^power. At its minimum the pairs' forces are Lagrange
multipliers of a kind, and the mean overlap under them estimates the local optimum, from below and
to second order in its distance from the level. That distance is the stage's width. The next
stage's level is a fraction of the width below the estimate.
"""

import math
from dataclasses import dataclass

from gpkg._descent.landscape import Landscape
from gpkg._descent.stages import Stages
from gpkg._kernels.energy import Layout
from gpkg._solvers.budget import Budget
from gpkg._types import Array

_MOST_STAGES = 40
ROUGH_WIDTH = 6e-3
# The estimate nearly always has at least this share of a stage's width still to rise.
_RISE = 0.02
_GENTLE_SHARPENING, _GENTLE_UNTIL, _GENTLE_PATIENCE = 3.0, 0.015, 15


@dataclass(frozen=True)
class Schedule:
    """Where a descent starts, and how it sharpens."""

    level: float
    power: int = 2
    # How far below the optimum the level is thought to be, if that is known.
    width: float | None = None
    # If set, the stages keep this power, and narrow slowly, while the basin is being chosen.
    gentle_power: int | None = None
    # By this factor the width falls from stage to stage,
    sharpening: float = 5.0
    # down to this share of the `resolution`.
    final_width: float = 2e-4
    # When a stage ends: see `Stages`.
    tolerance: float = 3e-4
    most_steps: int = 1500
    # The sharpest stages cost the most, so a descent that will not beat this ends roughly.
    to_beat: float = math.inf


def firm(problem: Landscape, estimate: float, softness: float) -> Schedule:
    """A schedule that keeps more of the points' structure, the lower its softness."""
    level = softened(problem, estimate, softness)
    return Schedule(level, width=estimate - level)


def softened(problem: Landscape, estimate: float, softness: float) -> float:
    """The level that lies a share `softness` of the way from an estimate to the base level."""
    return estimate - softness * span(problem, estimate)


def span(problem: Landscape, estimate: float) -> float:
    """The scale on which overlaps near this estimate differ."""
    return max(estimate - problem.base_level, 0.05 * (1 - problem.base_level) / problem.space.d)


def resolution(problem: Landscape, estimate: float) -> float:
    """The scale on which local optima differ: the span, or less when all lie near the bound."""
    whole = span(problem, estimate)
    return min(whole, max(10 * (estimate - problem.target), 0.01 * whole))


def relax(problem: Landscape, points: Array, schedule: Schedule, budget: Budget) -> float:
    """Run only the first stage of a schedule, in place, and return its estimate."""
    layout = problem.layout(points.shape[1])
    stages = Stages(problem, layout, points, schedule.most_steps)
    return schedule.level + stages.run(
        schedule.level, schedule.power, schedule.tolerance, budget, 0.0
    )


def descend(
    problem: Landscape,
    points: Array,
    schedule: Schedule,
    budget: Budget,
    cutoff: float = math.inf,
    layout: Layout | None = None,
    share: float = 1.0,
) -> float:
    """Move the points in place, and return the estimate of their local optimum's largest overlap.

    The descent is dropped once it cannot end below `cutoff`. The stages divide a `share` of the
    budget, so that a hurried descent still ends on its sharpest one.
    """
    layout = layout or problem.layout(points.shape[1])
    stages = Stages(problem, layout, points, schedule.most_steps)
    level, power, floor = schedule.level, schedule.power, problem.overlap.floor
    width = schedule.width or span(problem, level)
    final = schedule.final_width * span(problem, level)
    gentle = schedule.gentle_power
    kept = budget.left * (1 - share)
    for _ in range(_MOST_STAGES):
        stages_left = 1 + max(math.log(width / final), 0) / math.log(schedule.sharpening)
        # The soft stages choose the basin, so in a hurry they get the most.
        reserve = kept + (budget.left - kept) * (1 - 1 / min(stages_left, 4))
        tolerance = schedule.tolerance / (_GENTLE_PATIENCE if gentle else 1)
        excess = stages.run(level, power, tolerance, budget, reserve)
        estimate = level + excess
        scale = resolution(problem, estimate)
        # The width at which squared excesses would be as stiff as this power.
        reach = excess / max(power - 1, 1)
        is_telling = 0 < reach < 0.35 * span(problem, estimate)
        if is_telling and (at_least := estimate + _RISE * min(reach, 0.2 * scale)) > cutoff:
            return at_least
        if budget.left <= kept or estimate <= floor + 1e-22:
            break
        contends = estimate < schedule.to_beat + 0.02 * ROUGH_WIDTH * scale
        final = scale * max(schedule.final_width, 0 if contends else ROUGH_WIDTH)
        if excess < 1e-3 * width and level > floor:
            # The level was attained, which says nothing of how much lower the optimum is.
            width = min(4 * width, 0.5 * span(problem, estimate))
        elif gentle and power < gentle:
            power, width = min(2 * power, gentle), excess
        elif gentle and reach > _GENTLE_UNTIL * scale:
            width = excess / _GENTLE_SHARPENING
        elif gentle:
            gentle, power, width = None, 2, max(reach / 2, final)
        elif power > 2:
            power = max(power // 2, 2)
            width = max(reach * (power - 1) / math.sqrt(schedule.sharpening), final)
        elif power == 2 and reach <= 1.5 * final:
            break
        else:
            power, width = 2, max(reach / schedule.sharpening, final)
        level = max(estimate - width, floor)
    return estimate
