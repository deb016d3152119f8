"""Letting go of a structured start's symmetry."""

import math

from gpkg._descent.candidate import Candidate
from gpkg._descent.resizing import resized
from gpkg._descent.scales import span
from gpkg._kernels.energy import Arrangement
from gpkg._kernels.orbits import expand
from gpkg._search.operators.attempt import Attempt
from gpkg._types import Array

# How far, as a share of the span, a start may lag behind the best and still be worth releasing.
_MARGIN = 0.025
# It may lag farther by this share of its relative surplus, counted up to so many members.
_SURPLUS_GAIN, _MOST_SURPLUS = 0.5, 3
# The most softness: only a change of size calls for much, and in it a symmetric optimum may melt.
_SAME_SIZE, _OTHER_SIZE = 0.02, 0.4
# The least is so many times lower.
_SOFTNESS_RANGE = 40
# A nudge of this share of the smoothing gets the points off a symmetric saddle.
_NUDGE = 0.05


def members_of(arrangement: Arrangement, representatives: Array) -> Array:
    """All members (K, N, D) of the orbits."""
    return expand(representatives, arrangement.table, arrangement.offsets, arrangement.sizes)


def release(attempt: Attempt, points: Array, estimate: float, origin: str) -> Candidate | None:
    """Descend freely from symmetric points, of about the right number."""
    landscape = attempt.landscape
    if estimate > worth_releasing(attempt, points.shape[1]):
        return None
    softest = _SAME_SIZE if points.shape[1] == landscape.size else _OTHER_SIZE
    points = resized(landscape, points, attempt.rng, attempt.budget)
    schedule = attempt.firm_schedule(
        min(estimate, attempt.best), softest / _SOFTNESS_RANGE, softest
    )
    nudge = _NUDGE * (estimate - schedule.threshold)
    return attempt.settle(landscape.perturbed(points, nudge, attempt.rng), schedule, origin)


def worth_releasing(attempt: Attempt, size: int) -> float:
    """The estimate above which a start of this size is of no use."""
    if attempt.best == math.inf:
        return math.inf
    landscape = attempt.landscape
    surplus = min(max(size - landscape.N, 0), _MOST_SURPLUS) / landscape.N
    # Where a free descent takes more than a job may spend, it is better left to the finish.
    margin = _MARGIN * (landscape.costs.descent < 2 * attempt.budget.left)
    return attempt.best + span(landscape, attempt.best) * (margin + _SURPLUS_GAIN * surplus)
