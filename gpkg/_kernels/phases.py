"""Bases of constant modulus with K > 1, whose phases must keep the columns orthogonal.

Each function works on one panel (K, D) in lanes, or on all. Phase k·d + a is entry a of column k.
"""

import math
from typing import NamedTuple

from gpkg._kernels.arrays import zeros
from gpkg._kernels.compiler import helper, kernel, leaf
from gpkg._kernels.lanes import WIDTH, Lanes, broadcast, if_positive, positive_lanes, root
from gpkg._kernels.views import in_lanes
from gpkg._types import Array

# Where the set is singular, Newton's method only halves the distance at each step.
_MOST_STEPS = 60
# Mean squared inner products below the first are zero to rounding, and above the second are not.
_ORTHOGONAL, _STUCK = 1e-29, 1e-27
# Keeps the equations solvable where they depend on each other.
_LEAST_DAMPING = 1e-15


class FlatSubspaces(NamedTuple):
    """The set, as a type of its own: only the searches that need its code compile it."""

    parts: int = 2


@helper
def _room(like: Array, rows: int, size: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Zeros for the slopes, their Cholesky factor, a value of each equation, and the turns."""
    return (
        in_lanes(zeros((rows, WIDTH * size), like)),
        in_lanes(zeros((rows, WIDTH * rows), like)),
        in_lanes(zeros((WIDTH * rows,), like)),
        in_lanes(zeros((WIDTH * size,), like)),
    )


@leaf
def _linearise(panel: Lanes, products: Lanes, slopes: Lanes) -> None:
    """Set the parts (K(K − 1)) of the columns' inner products, and their slopes by the phases."""
    d, row = panel.shape[1] // 2, 0
    for k in range(len(panel)):
        for j in range(k):
            products[row] = products[row + 1] = broadcast(0.0)
            for a in range(d):
                u, v = panel[j, 2 * a], panel[j, 2 * a + 1]
                x, y = panel[k, 2 * a], panel[k, 2 * a + 1]
                real, imaginary = u * x + v * y, u * y - v * x
                products[row] += real
                products[row + 1] += imaginary
                slopes[row, k * d + a], slopes[row, j * d + a] = 0.0 - imaginary, imaginary
                slopes[row + 1, k * d + a], slopes[row + 1, j * d + a] = real, 0.0 - real
            row += 2


@leaf
def _dot(first: Lanes, second: Lanes, length: int) -> Lanes:
    total = broadcast(0.0)
    for a in range(length):
        total += first[a] * second[a]
    return total


@leaf
def _undo(slopes: Lanes, change: Lanes, damping: Lanes, lower: Lanes, turns: Lanes) -> None:
    """Take from the turns the shortest ones that make this change, which is lost."""
    rows, size = slopes.shape
    for i in range(rows):  # Cholesky's method, and the forward substitution with it
        for j in range(i + 1):
            rest = _dot(slopes[i], slopes[j], size) - _dot(lower[i], lower[j], j)
            if j < i:
                lower[i, j] = rest / lower[j, j]
            else:
                lower[i, i] = root(if_positive(rest, rest, broadcast(0.0)) + damping)
        change[i] = (change[i] - _dot(lower[i], change, i)) / lower[i, i]
    for i in range(rows - 1, -1, -1):
        for k in range(i + 1, rows):
            change[i] -= lower[k, i] * change[k]
        change[i] = change[i] / lower[i, i]
        for a in range(size):
            turns[a] -= change[i] * slopes[i, a]


@leaf
def _set_turned(out: Lanes, column: Lanes, a: int, real: Lanes, imaginary: Lanes) -> None:
    """Set entry a of `out` to that of the column, times a complex number."""
    u, v = column[2 * a], column[2 * a + 1]
    out[2 * a], out[2 * a + 1] = u * real - v * imaginary, u * imaginary + v * real


@kernel
def flatten(panels: Array, parts: int, member_set: FlatSubspaces) -> None:
    """Give all entries one magnitude, and then turn them by Levenberg and Marquardt's method."""
    members = in_lanes(panels)
    K, d = members.shape[1], members.shape[2] // 2
    rows, zero = K * (K - 1), broadcast(0.0)
    slopes, lower, products, turns = _room(panels, rows, K * d)
    for n in range(len(members)):
        panel, squared, half = members[n], zero, broadcast(0.5)
        for k in range(K):
            for a in range(d):
                u, v = panel[k, 2 * a], panel[k, 2 * a + 1]
                _set_turned(panel[k], panel[k], a, 1.0 / root((u * u + v * v) * d + 1e-300), zero)
        for step in range(_MOST_STEPS + 1):
            _linearise(panel, products, slopes)
            squared = _dot(products, products, rows) / rows
            # A member that is done rests from then on, and so does one that came in the set.
            half = if_positive(squared - (_ORTHOGONAL if step else _STUCK), half, zero)
            if not positive_lanes(half) or step == _MOST_STEPS:
                break
            for a in range(K * d):
                turns[a] = zero
            _undo(slopes, products, squared / d + _LEAST_DAMPING, lower, turns)
            for k in range(K):
                for a in range(d):
                    t = turns[k * d + a] * half  # Cayley's map turns by 2t, to second order
                    scale = 2.0 / (t * t + 1.0)
                    _set_turned(panel[k], panel[k], a, scale - 1.0, scale * t)
        # From afar the columns may come to rest too soon. Fourier's times the first will do then.
        for k in range(1, K if positive_lanes(squared - _STUCK) else 0):
            for a in range(d):
                angle = 2 * math.pi * k * a / d
                cosine, sine = broadcast(math.cos(angle)), broadcast(math.sin(angle))
                _set_turned(turns, panel[0], a, cosine, sine)
            for a in range(2 * d):
                panel[k, a] = if_positive(squared - _STUCK, turns[a], panel[k, a])


@kernel
def keep_flat(gradient: Array, panels: Array, parts: int, member_set: FlatSubspaces) -> None:
    """Keep only the part of a gradient that turns the entries and leaves the columns orthogonal."""
    pulls, members = in_lanes(gradient), in_lanes(panels)
    K, d = members.shape[1], members.shape[2] // 2
    rows, zero = K * (K - 1), broadcast(0.0)
    slopes, lower, change, turns = _room(panels, rows, K * d)
    for n in range(len(members)):
        panel, pull = members[n], pulls[n]
        _linearise(panel, change, slopes)
        for k in range(K):
            for a in range(d):
                u, v = panel[k, 2 * a], panel[k, 2 * a + 1]
                turns[k * d + a] = (u * pull[k, 2 * a + 1] - v * pull[k, 2 * a]) * d
        for i in range(rows):
            change[i] = _dot(slopes[i], turns, K * d)
        _undo(slopes, change, broadcast(_LEAST_DAMPING), lower, turns)
        for k in range(K):
            for a in range(d):
                _set_turned(pull[k], panel[k], a, zero, turns[k * d + a])
