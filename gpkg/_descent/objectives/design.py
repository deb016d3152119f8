"""A design as the search's objective."""

import math
from typing import TYPE_CHECKING

import numpy as np

from gpkg._descent.objectives.energy import EnergyObjective
from gpkg._descent.objectives.gauss_newton import Finisher
from gpkg._descent.objectives.smooth import STEP_OVERHEAD
from gpkg._energies.design import Design
from gpkg._energies.harmonics import Harmonics
from gpkg._kernels.energy import Arrangement
from gpkg._solvers.budget import Budget
from gpkg._types import Array

if TYPE_CHECKING:
    from gpkg._descent.landscape import Landscape

# The sum over pairs cancels the members' own terms, and is left with this share of them as noise.
_CANCELLED = 1e-13
# An energy this many times the noise is more than noise.
_CLEAR_OF_NOISE = 10
# Below this share of those terms, which are the energy of random members, a zero is likely near.
_NEAR_ZERO = 1e-5
# Stages head for it while each lowers the score by this much.
_LEAST_GAIN = 0.1
# A stage ends when a few steps gain this little, or after so many.
_TOLERANCE, _MOST_STEPS = 1e-3, 1500
# With barely enough points, the finish takes about so many rounds times the root of their number.
_USUAL_ROUNDS = 0.45


class DesignObjective(EnergyObjective):
    """By sums over pairs, which serves every dimension. Near zero only their gradient tells."""

    def __init__(self, landscape: "Landscape", energy: Design) -> None:
        super().__init__(landscape, energy)
        self._own = float(energy.of_pairs(landscape.space, np.zeros(1))) / landscape.N
        self._near_zero = math.log(_NEAR_ZERO * self._own)

    @property
    def promising(self) -> float:
        return self._near_zero

    def score(self, points: Array) -> float:
        landscape, score = self.landscape, super().score(points)
        if self.value(score) > _CLEAR_OF_NOISE * self._noise(0.0):
            return score
        bases = landscape.to_bases(landscape.with_fixed(points))
        return self._score_of(self.energy.total(landscape.space, bases))

    def descend(
        self,
        points: Array,
        softness: float,
        budget: Budget,
        cutoff: float,
        arrangement: Arrangement | None = None,
    ) -> float:
        if arrangement is not None:
            # Towards a zero the score falls without end, so no cutoff can judge the first stage.
            super().descend(points, softness, budget, -math.inf, arrangement)
            return super().descend(points, 0.0, budget, cutoff, arrangement)
        arrangement = self.landscape.arrangement(self.landscape.size)
        if softness >= 1:
            self._part(points, arrangement, budget)
        smooth, score, gain = self._smooth(arrangement), math.inf, math.inf
        while score > self._near_zero and gain > _LEAST_GAIN and budget.left > 0:
            reached = self._minimise(smooth, points, budget, _TOLERANCE, self._stage_steps())
            score, gain = reached, score - reached
        if score > self._near_zero:
            score = super().descend(points, 0.0, budget, cutoff)
        if score > self._near_zero:
            return score
        self._finish(points, budget)
        return self.score(points)

    def _stage_steps(self) -> int:
        """So many steps are worth trying before a finish."""
        return _MOST_STEPS

    def _finish(self, points: Array, budget: Budget) -> None:
        """Go on from near a zero."""
        super().polish(points, budget)

    def _noise(self, energy: float) -> float:
        return _CANCELLED * self._own

    def _evaluate(self, members: Array, free: int, weights: Array) -> tuple[float, Array]:
        energy, forces = super()._evaluate(members, free, weights)
        share = 2 / self.landscape.N**2
        return max(self._own + share * energy, self._noise(0.0)), share * forces


class HarmonicDesignObjective(DesignObjective):
    """In R^3, by spherical harmonics: the energy is a sum of squares, and exact down to zero."""

    def __init__(self, landscape: "Landscape", energy: Design) -> None:
        self._harmonics = Harmonics(landscape.space, energy.t)
        super().__init__(landscape, energy)
        self._finisher = Finisher(landscape, self._harmonics, self.step_cost(landscape.size))

    @property
    def usual_step(self) -> float:
        rounds = _USUAL_ROUNDS * math.sqrt(self.landscape.size) * self._finisher.is_affordable
        finish = rounds * self._finisher.round_cost
        return super().usual_step + finish / self.usual_steps

    def polish(self, points: Array, budget: Budget) -> None:
        self._finish(points, budget)
        # Far above zero, Gauss and Newton's matrix is not the Hessian.
        if self.score(points) > self._near_zero:
            super().polish(points, budget)

    def _stage_steps(self) -> int:
        worth = self._finisher.round_cost / self.step_cost(self.landscape.size)
        return min(int(worth), _MOST_STEPS)

    def _finish(self, points: Array, budget: Budget) -> None:
        finish = self._finisher.run if self._finisher.is_affordable else super()._finish
        finish(points, budget)

    def step_cost(self, free: int) -> float:
        return STEP_OVERHEAD + 1e-9 * self._harmonics.terms * (
            0.55 * self.landscape.N + 0.7 * free + 40
        )

    def _noise(self, energy: float) -> float:
        return _CANCELLED * energy

    def _evaluate(self, members: Array, free: int, weights: Array) -> tuple[float, Array]:
        means = self._harmonics.means(members[0])
        forces = self._harmonics.gradients(2 / len(weights) * means, members[0, :free])
        return float(means @ means), forces[None]
