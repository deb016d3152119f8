"""The second-order finish of a design in R^3: Levenberg and Marquardt's method on its harmonics."""

import math
from typing import TYPE_CHECKING

import numpy as np
import scipy.linalg

from gpkg._energies.harmonics import Harmonics
from gpkg._solvers.budget import Budget
from gpkg._types import Array

if TYPE_CHECKING:
    from gpkg._descent.landscape import Landscape

# A larger Jacobian would take too much memory.
_MOST_ENTRIES = 6 * 10**7
# The damping is the residual times a share of the mean eigenvalue. That share starts here, falls
# by the factor after a step that gains, and rises by it after one that does not, so often at most.
_FIRST_DAMPING, _FACTOR, _MOST_TRIES = 1e-2, 4.0, 10
# The damping stays above rounding in the matrix.
_LEAST_DAMPING = 1e-14
# The method ends when so many steps together leave more than this share of the residual.
_PATIENCE, _STALLED = 12, 0.9
# A residual this small, for each unit of the root of the number of harmonics, is rounding.
_ROUNDING = 1e-15


def step_cost(harmonics: int, free: int) -> float:
    """Nominal seconds for one step; infinite if it would take too much memory."""
    small, large = sorted((harmonics, 2 * free))
    if small * large > _MOST_ENTRIES:
        return math.inf
    return 3e-4 + 1e-8 * small * large + 2.5e-11 * small**2 * (large + small / 2)


def finish(landscape: "Landscape", harmonics: Harmonics, points: Array, budget: Budget) -> None:
    """Lower the residual of the points (1, n, 3), in place."""
    cost, share = step_cost(len(harmonics), landscape.size), _FIRST_DAMPING
    means = harmonics.means(landscape.with_fixed(points)[0])
    residuals = [float(np.linalg.norm(means))]
    while budget.left > cost and residuals[-1] > _ROUNDING * math.sqrt(len(means)):
        budget.spend(cost)
        tangents = landscape.member_set.tangents(points[0, :, :, None])[..., 0]
        system = _System(harmonics.jacobian(points[0], tangents), landscape.N * means)
        for _ in range(_MOST_TRIES):
            step = system.step(max(share * residuals[-1], _LEAST_DAMPING)).reshape(2, -1)
            trial = landscape.retracted(points + np.einsum("qn,nqd->nd", step, tangents))
            means = harmonics.means(landscape.with_fixed(trial)[0])
            if (residual := float(np.linalg.norm(means))) < residuals[-1]:
                break
            share *= _FACTOR
            if budget.left <= 0:
                return
        else:
            return
        points[:], share = trial, share / _FACTOR
        residuals.append(residual)
        if budget.watcher is not None:
            budget.watcher(points)
        if len(residuals) > _PATIENCE and residual > _STALLED * residuals[-1 - _PATIENCE]:
            return


class _System:
    """The normal equations of jacobian · step = −sums, on the smaller of the matrix's sides."""

    def __init__(self, jacobian: Array, sums: Array) -> None:
        self._jacobian, self._sums = jacobian, sums
        self._is_wide = len(jacobian) <= jacobian.shape[1]
        self._gram = scipy.linalg.blas.dsyrk(1.0, jacobian.T, trans=self._is_wide)

    def step(self, damping: float) -> Array:
        damped = self._gram.copy("F")
        damped[np.diag_indices(len(damped))] += damping * damped.diagonal().mean()
        try:
            factors = scipy.linalg.cho_factor(damped, overwrite_a=True, check_finite=False)
        except np.linalg.LinAlgError:
            return np.zeros(self._jacobian.shape[1])  # no gain, so the damping rises
        right = self._sums if self._is_wide else self._sums @ self._jacobian
        solution = -scipy.linalg.cho_solve(factors, right, check_finite=False)
        return np.asarray(solution @ self._jacobian if self._is_wide else solution)
