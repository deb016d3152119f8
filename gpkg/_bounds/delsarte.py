"""Delsarte's linear program, and Bachoc's for K = 2.

Floating point only proposes a polynomial here. `proof.py` decides whether it gives a bound.
The closeness of two planes is the sum of their squared cosines.
"""

import contextlib
from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyvander2d
from scipy.optimize import brentq, linprog

from gpkg._bounds.jacobi import Jacobi
from gpkg._bounds.levenshtein import degree_for
from gpkg._bounds.proof import proves
from gpkg._bounds.zonal import zonal_polynomials
from gpkg._geometry.spaces import Space
from gpkg._types import Array

# Higher degrees cost more than the few seconds that a call may take.
_PLANE_DEGREE, _HIGHEST_DEGREE = 12, 80
# The program starts on every few points of a fine grid, and takes in the peaks that it missed.
_FINE_LINE, _FINE_SIDE, _EXCHANGES = (8001, 40), (121, 8), 12
# Each step of the search for the limit solves the program again.
_MOST_STEPS = 20
# A program that takes more has stalled.
_PIVOTS_PER_WEIGHT = 20
# How far to retreat from the program's limit, in turn, to leave the proof some room.
_RETREATS = (1e-7, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2)


@lru_cache(maxsize=256)  # one program serves every metric
def proved_closeness(space: Space, N: int, known: float) -> float | None:
    """A closeness that some pair of any N members reaches, or None if the proof fails."""
    if space.d == 2 and not space.is_complex:
        return known  # a regular polygon meets the closed form, which is thus the program's value
    program = _Program(space, N)
    try:
        limit = program.limit(known)
        for retreat in _RETREATS[2 * (space.K - 1) :]:
            closeness = limit - retreat * (space.K - limit)
            if closeness <= 0:
                return 0.0
            weights, excess = program.solve(closeness)
            if excess < 0 and proves(space, N, program.degree, weights, closeness):
                return closeness
    except ArithmeticError:
        pass
    return None


class _Program:
    """The program for N members of a space with K = 1 or 2."""

    def __init__(self, space: Space, N: int) -> None:
        self._space, self._N = space, N
        if space.K == 1:
            self.degree = min(2 * degree_for(Jacobi.of(space), N)[0] + 16, _HIGHEST_DEGREE)
            return
        self.degree = _PLANE_DEGREE
        powers = list(np.ndindex(self.degree + 1, self.degree + 1))
        polynomials = zonal_polynomials(space, self.degree)
        self._coefficients = np.array([[float(p[power]) for p in polynomials] for power in powers])

    def limit(self, guess: float) -> float:
        """About the greatest closeness at which the program rules out N members."""
        K, excesses = self._space.K, dict[float, float]()

        def excess(closeness: float) -> float:
            if closeness not in excesses:
                excesses[closeness] = self.solve(closeness)[1]
            return excesses[closeness]

        low, high, step = guess, guess, (K - guess) / 50
        while excess(low) >= 0:
            if low == 0:
                return 0.0
            low, high, step = max(low - step, 0), low, 3 * step
        while excess(high) < 0:
            low, high, step = high, min(high + step, (high + K) / 2), 3 * step
        with contextlib.suppress(RuntimeError):  # out of steps: the best so far will do
            brentq(excess, low, high, xtol=1e-8 if K == 1 else 1e-5, maxiter=_MOST_STEPS)
        return max(closeness for closeness, value in excesses.items() if value < 0)

    def solve(self, closeness: float) -> tuple[Array, float]:
        """Weights that sum to 1, and the most that (N − 1) g + 1 reaches up to this closeness."""
        values, stride = self._grid(closeness)
        values *= self._N - 1
        chosen = np.zeros(values.shape[:2], bool)
        chosen[::stride, ::stride] = True
        for _ in range(_EXCHANGES):
            weights, highest = _minimax(values[chosen])
            heights = values @ weights
            missed = _peaks(heights) & (heights > highest + 1e-9) & ~chosen
            if not missed.any():
                break
            chosen |= missed
        return weights, float(heights.max() + weights.sum())

    def _grid(self, closeness: float) -> tuple[Array, int]:
        """The polynomials (rows, columns, count) on the fine grid, and the coarse grid's stride."""
        size, stride = _FINE_LINE if self._space.K == 1 else _FINE_SIDE
        steps = np.sin(np.linspace(0, np.pi / 2, size)) ** 2
        if self._space.K == 1:
            return Jacobi.of(self._space).values(self.degree, closeness * steps)[None], stride
        y = np.outer(closeness / 2 * steps, np.ones(size))
        if closeness > 1:  # put a row through the corner where x = 1 meets x + y = closeness
            y[abs(y[:, 0] - (closeness - 1))[1:-1].argmin() + 1] = closeness - 1
        x = y + (np.minimum(closeness - y, 1) - y) * steps
        return polyvander2d(x, y, [self.degree] * 2) @ self._coefficients, stride


def _minimax(rows: Array) -> tuple[Array, float]:
    """The weights that sum to 1 and make the highest weighted row least, and that height."""
    count = rows.shape[1]
    # The simplex method is the quicker, but it can stall on a degenerate program.
    for method in ("highs-ds", "highs-ipm"):
        result = linprog(
            np.append(np.zeros(count), 1),
            np.column_stack([rows, -np.ones(len(rows))]),
            np.zeros(len(rows)),
            [np.append(np.ones(count), 0)],
            [1],
            [(0, None)] * count + [(None, None)],
            method=method,
            options={"presolve": False, "maxiter": _PIVOTS_PER_WEIGHT * count},
        )
        if result.success:
            return np.maximum(result.x[:-1], 0), result.fun
    raise ArithmeticError(result.message)


def _peaks(heights: Array) -> Array:
    """Where a grid's values are no lower than those beside, above and below them."""
    padded = np.pad(heights, 1, constant_values=-np.inf)
    around = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    return np.asarray(heights >= np.maximum.reduce(around))
