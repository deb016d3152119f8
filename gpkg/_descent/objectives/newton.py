"""The last digits of a smooth minimum, by Newton's method with conjugate gradients.

Near a minimum, rounding hides the change of the value long before that of the gradient. So steps
are judged by the gradient, and the Hessian's products are differences of gradients.
"""

import math

import numpy as np

from gpkg._descent.objectives.smooth import Smooth
from gpkg._solvers.budget import Budget
from gpkg._types import Array

_MOST_STEPS = 40
# A step solves its system to this share, in at most so many products for each unknown.
_FORCING, _MOST_PRODUCTS = 1e-3, 3
# The length of the move that gives a product: about the root of rounding.
_DIFFERENCE = 1e-7
# A step counts if it leaves this share of the gradient. If not, it is halved so many times at most.
_GAIN, _HALVINGS = 0.9, 3
# A step this short is rounding, and one this long has left the quadratic model.
_SHORTEST, _LONGEST = 1e-15, 1e-2


def newton(smooth: Smooth, points: Array, budget: Budget, noise: float) -> None:
    """Move the points in place. The value may seem to rise by its `noise`, and no more."""
    value, slopes = _evaluated(smooth, points, budget)
    for _ in range(_MOST_STEPS):
        step = _newton_step(smooth, points, slopes, budget)
        longest = float(abs(step).max())
        if not longest > _SHORTEST:
            return
        for halvings in range(_HALVINGS + 1):
            length = min(_LONGEST / longest, 1.0) / 2**halvings
            trial = smooth.landscape.retracted(points + length * step)
            new_value, new_slopes = _evaluated(smooth, trial, budget)
            is_flatter = np.linalg.norm(new_slopes) < _GAIN * np.linalg.norm(slopes)
            if new_value <= value + (noise if is_flatter else -noise):
                points[:], value, slopes = trial, new_value, new_slopes
                break
        else:
            return


def _newton_step(smooth: Smooth, points: Array, slopes: Array, budget: Budget) -> Array:
    """Conjugate gradients, which stop where the curvature is no longer positive.

    Rotations have none, and what rounding leaves along them would grow; so the best iterate counts.
    """
    scale = float(abs(slopes).max()) or 1.0
    step = best = np.zeros(points.shape)
    residual = direction = -slopes / scale
    first = least = squared = float(np.vdot(residual, residual))
    for _ in range(_MOST_PRODUCTS * points.size):
        if not squared > _FORCING**2 * first or squared > least / _FORCING or budget.left <= 0:
            break
        length = _DIFFERENCE / math.sqrt(np.vdot(direction, direction))
        moved = smooth.landscape.retracted(points + length * direction)
        change = smooth.along_set(points, _evaluated(smooth, moved, budget)[1] - slopes) / length
        if not (curvature := float(np.vdot(direction, change))) > 0:
            break
        step, residual = (
            step + squared / curvature * direction,
            residual - squared / curvature * change,
        )
        before, squared = squared, float(np.vdot(residual, residual))
        direction = residual + squared / before * direction
        if squared < least:
            best, least = step, squared
    return scale * best


def _evaluated(smooth: Smooth, points: Array, budget: Budget) -> tuple[float, Array]:
    budget.spend(smooth.cost)
    with np.errstate(all="ignore"):
        value, slopes = smooth.function(points)
    return value, smooth.along_set(points, slopes)
