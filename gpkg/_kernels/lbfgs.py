"""Limited-memory BFGS on a product of Grassmannians, in slices that can be resumed."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpkg._kernels.compiler import kernel
from gpkg._kernels.energy import energy_and_gradient
from gpkg._kernels.members import normalise
from gpkg._types import Array

_PAIRS_KEPT = 8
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


def fresh_memory(size: int) -> Memory:
    """An empty memory for `size` unknowns."""
    ring = np.empty((2, _PAIRS_KEPT, size))
    return Memory(ring[0], ring[1], np.empty(_PAIRS_KEPT), np.zeros(2))


@kernel
def _direction(memory: Memory, gradient: Array, scale: float, value: float, out: Array) -> float:
    """Fill `out` with the quasi-Newton step for scale · gradient, and return its slope."""
    size, stored = len(out), int(memory.state[0])
    steps, changes = memory.steps, memory.changes
    oldest = max(stored - _PAIRS_KEPT, 0)
    shares = np.empty(_PAIRS_KEPT)
    squared = 1e-300
    for i in range(size):
        out[i] = -scale * gradient[i]
        squared += out[i] * out[i]
    if memory.state[1] == 0:
        memory.state[1] = 0.1 * value / squared
    for age in range(stored - 1, oldest - 1, -1):
        slot, inner = age % _PAIRS_KEPT, 0.0
        for i in range(size):
            inner += steps[slot, i] * out[i]
        shares[slot] = share = inner / memory.curvatures[slot]
        for i in range(size):
            out[i] -= share * changes[slot, i]
    guess = memory.state[1]
    for i in range(size):
        out[i] *= guess
    for age in range(oldest, stored):
        slot, inner = age % _PAIRS_KEPT, 0.0
        for i in range(size):
            inner += changes[slot, i] * out[i]
        share = shares[slot] - inner / memory.curvatures[slot]
        for i in range(size):
            out[i] += share * steps[slot, i]
    slope, squared = 0.0, 0.0
    for i in range(size):
        slope += scale * gradient[i] * out[i]
        squared += out[i] * out[i]
    longest = _LONGEST_STEP * math.sqrt(size / 8)
    if squared > longest * longest:
        shrink = longest / math.sqrt(squared)
        slope *= shrink
        for i in range(size):
            out[i] *= shrink
    return slope


@kernel
def _advance(start: Array, length: float, direction: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] = start[i] + length * direction[i]


@kernel
def _accept(
    memory: Memory, x: Array, new_x: Array, g: Array, scale: float, new_g: Array, new_scale: float
) -> None:
    """Move x to new_x, and remember the step if the energy curves upward along it."""
    curvature, squared = 0.0, 0.0
    for i in range(len(x)):
        change = new_scale * new_g[i] - scale * g[i]
        curvature += change * (new_x[i] - x[i])
        squared += change * change
    if curvature > 0 and squared > 0:
        slot = int(memory.state[0]) % _PAIRS_KEPT
        step, changed = memory.steps[slot], memory.changes[slot]
        for i in range(len(x)):
            step[i] = new_x[i] - x[i]
            changed[i] = new_scale * new_g[i] - scale * g[i]
        memory.curvatures[slot] = curvature
        memory.state[0] += 1
        memory.state[1] = curvature / squared
    else:
        memory.state[0] = 0
        memory.state[1] *= 3
    for i in range(len(x)):
        x[i] = new_x[i]


def _minimise(
    layout: Any,
    model: Any,
    memory: Memory,
    points: Array,
    level: float,
    power: int,
    most: int,
    tolerance: float,
) -> tuple[float, float, float, int, bool]:
    size = points.size
    x, direction = points.reshape(size), np.zeros(size)
    trial = np.empty(points.shape)
    gradient = direction
    first, energy, total, value, scale, slope, length = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    checkpoint, accepted = math.inf, 0
    # One loop for iterations and line search alike, so that the energy is compiled in once.
    for evaluation in range(most):
        _advance(x, length, direction, trial.reshape(size))
        normalise(trial, layout.parts, layout.constant_modulus)
        new_energy, new_total, slopes = energy_and_gradient(layout, model, trial, level, power)
        # The power-norm of the excess, squared, is nearly quadratic whatever the power.
        new_value = math.pow(new_energy, 2 / max(power, 2))
        if evaluation and not new_value <= value + 1e-4 * length * slope:
            fitted = -0.5 * slope * length / (new_value - value - length * slope)
            length *= min(fitted, 0.5) if fitted > 0.1 else 0.1
            if -length * slope > 1e-15 * value:
                continue
            return first, energy, total, evaluation + 1, True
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
            return first, energy, total, evaluation + 1, True
        if accepted % _WINDOW == 0:
            checkpoint = value
        accepted += 1
        slope, length = _direction(memory, gradient, scale, value, direction), 1.0
        if not -slope > 1e-16 * value:
            return first, energy, total, evaluation + 1, True
    return first, energy, total, most, False


_compiled = kernel(_minimise)


def minimiser(interpreted: bool) -> Callable[..., tuple[float, float, float, int, bool]]:
    """The function (layout, model, memory, points, level, power, most, tolerance).

    It lowers the energy of `points` in place, with at most `most` evaluations, and returns the
    energy at first, the two sums at last, the evaluations made, and whether it converged. For an
    `interpreted` model the same loop runs in Python, around the same compiled steps.
    """
    return _minimise if interpreted else _compiled
