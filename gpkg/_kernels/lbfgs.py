"""Limited-memory BFGS on a product of Grassmannians, in slices that can be resumed."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpkg._kernels.compiler import kernel
from gpkg._kernels.energy import energy_and_gradient
from gpkg._kernels.lanes import broadcast, in_lanes, lane_sum
from gpkg._kernels.members import padded, retract, to_columns, transpose
from gpkg._types import Array

# More save no steps, for the pairs in contact change all the time.
_PAIRS_KEPT = 4
_LONGEST_STEP = 0.5
# Iterations between two tests of progress.
_WINDOW = 6


class Memory(NamedTuple):
    """The last steps and changes of gradient, in a ring."""

    steps: Array
    changes: Array
    curvatures: Array
    # The number of pairs stored so far, and the scale of the first guess at the inverse Hessian.
    state: Array


def fresh_memory(points: Array) -> Memory:
    """An empty memory for moving these points (K, n, D)."""
    K, count, D = points.shape
    ring = np.empty((2, _PAIRS_KEPT, K * D * padded(count)))
    return Memory(ring[0], ring[1], np.empty(_PAIRS_KEPT), np.zeros(2))


@kernel
def _direction(
    memory: Memory, gradient: Array, scale: float, value: float, longest: float, direction: Array
) -> float:
    """Fill `direction` with the quasi-Newton step for scale · gradient, and return its slope."""
    steps, changes = in_lanes(memory.steps), in_lanes(memory.changes)
    slopes, out = in_lanes(gradient), in_lanes(direction)
    size, stored = len(out), int(memory.state[0])
    ages = min(stored, _PAIRS_KEPT)
    shares = np.empty(_PAIRS_KEPT)
    # Each pass over the unknowns also takes the inner product that the next one needs.
    slot = (stored - 1) % _PAIRS_KEPT
    inner = squared = broadcast(0.0)
    for i in range(size):
        out[i] = entry = -scale * slopes[i]
        inner += entry * (steps[slot, i] if ages else entry)
    if memory.state[1] == 0:
        memory.state[1] = 0.1 * value / (lane_sum(inner) + 1e-300)
    for age in range(ages):
        shares[age] = share = lane_sum(inner) / memory.curvatures[slot]
        older = (slot - 1) % _PAIRS_KEPT if age < ages - 1 else slot
        against, inner = steps if age < ages - 1 else changes, broadcast(0.0)
        for i in range(size):
            out[i] = entry = out[i] - share * changes[slot, i]
            inner += entry * against[older, i]
        slot = older
    guess = memory.state[1]
    for age in range(ages - 1, -1, -1):
        share = shares[age] / guess - lane_sum(inner) / memory.curvatures[slot]
        newer, inner = (slot + 1) % _PAIRS_KEPT if age else slot, broadcast(0.0)
        for i in range(size):
            out[i] = entry = out[i] + share * steps[slot, i]
            inner += entry * changes[newer, i]
        slot = newer
    slope = broadcast(0.0)
    for i in range(size):
        out[i] = entry = guess * out[i]
        slope += slopes[i] * entry
        squared += entry * entry
    shrink = min(longest / math.sqrt(lane_sum(squared) + 1e-300), 1.0)
    for i in range(size if shrink < 1 else 0):
        out[i] *= shrink
    return float(scale * shrink * lane_sum(slope))


@kernel
def _advance(start: Array, length: float, direction: Array, end: Array) -> None:
    x, along, out = in_lanes(start), in_lanes(direction), in_lanes(end)
    for i in range(len(out)):
        out[i] = x[i] + length * along[i]


@kernel
def _accept(
    memory: Memory,
    place: Array,
    new_place: Array,
    gradient: Array,
    scale: float,
    new_gradient: Array,
    new_scale: float,
) -> None:
    """Move to the new place, and remember the step if the energy curves upward along it."""
    x, new_x = in_lanes(place), in_lanes(new_place)
    g, new_g = in_lanes(gradient), in_lanes(new_gradient)
    steps, changes = in_lanes(memory.steps), in_lanes(memory.changes)
    slot = int(memory.state[0]) % _PAIRS_KEPT
    bend = squared = broadcast(0.0)
    for i in range(len(x)):
        steps[slot, i] = step = new_x[i] - x[i]
        changes[slot, i] = change = new_scale * new_g[i] - scale * g[i]
        x[i] = new_x[i]
        bend += change * step
        squared += change * change
    memory.curvatures[slot] = curvature = lane_sum(bend)
    if curvature > 0 and lane_sum(squared) > 0:
        memory.state[0] += 1
        memory.state[1] = curvature / lane_sum(squared)
    else:
        memory.state[0] = 0
        memory.state[1] *= 3


def _minimise(
    arrangement: Any,
    model: Any,
    memory: Memory,
    points: Array,
    threshold: float,
    power: int,
    most: int,
    tolerance: float,
) -> tuple[float, float, float, int, bool]:
    columns = to_columns(points)
    size, longest = columns.size, _LONGEST_STEP * math.sqrt(points.size / 8)
    x, direction = columns.reshape(size), np.zeros(size)
    trial = np.empty(columns.shape)
    gradient = direction
    first, energy, total, value, scale, slope, length = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    checkpoint, accepted, used, converged = math.inf, 0, most, False
    # One loop for iterations and line search alike, so that the energy is compiled in once.
    for evaluation in range(most):
        _advance(x, length, direction, trial.reshape(size))
        retract(trial, arrangement.parts, arrangement.member_set)
        new_energy, new_total, slopes = energy_and_gradient(
            arrangement, model, trial, threshold, power
        )
        # The power-norm of the excess, squared, is nearly quadratic whatever the power.
        new_value = math.pow(new_energy, 2 / max(power, 2))
        if evaluation and not new_value <= value + 1e-4 * length * slope:
            fitted = -0.5 * slope * length / (new_value - value - length * slope)
            length *= min(fitted, 0.5) if fitted > 0.1 else 0.1
            if -length * slope > 1e-15 * value:
                continue
            used, converged = evaluation + 1, True
            break
        new_scale = min(power, 2) * new_value / max(new_energy, 1e-300)
        if evaluation:
            _accept(
                memory, x, trial.reshape(size), gradient, scale, slopes.reshape(size), new_scale
            )
        else:
            first = new_energy
        energy, total, value, scale = new_energy, new_total, new_value, new_scale
        gradient = slopes.reshape(size)
        stalled = accepted % _WINDOW == 0 and checkpoint - value < tolerance * value
        if stalled or value < 1e-30:
            used, converged = evaluation + 1, True
            break
        if accepted % _WINDOW == 0:
            checkpoint = value
        accepted += 1
        slope, length = _direction(memory, gradient, scale, value, longest, direction), 1.0
        if not -slope > 1e-16 * value:
            used, converged = evaluation + 1, True
            break
    transpose(columns, points)
    return first, energy, total, used, converged


_compiled = kernel(_minimise)


def minimiser(interpreted: bool) -> Callable[..., tuple[float, float, float, int, bool]]:
    """The function (arrangement, model, memory, points, threshold, power, most, tolerance).

    It lowers the energy of `points` in place, with at most `most` evaluations, and returns the
    energy at first, the two sums at last, the evaluations made, and whether it converged. For an
    `interpreted` model the same loop runs in Python, around the same compiled steps.
    """
    return _minimise if interpreted else _compiled
