"""An energy as the search's objective."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from gpkg._descent.objectives import compiled
from gpkg._descent.objectives.base import Objective
from gpkg._descent.objectives.newton import newton
from gpkg._descent.objectives.pair_sums import pair_sum
from gpkg._descent.objectives.smooth import STEP_OVERHEAD, Smooth
from gpkg._energies.base import Energy, potential_of
from gpkg._kernels.energy import Arrangement
from gpkg._kernels.lbfgs import fresh_memory
from gpkg._kernels.orbits import expand
from gpkg._packing.objective import leeway
from gpkg._solvers.budget import Budget
from gpkg._types import Array

if TYPE_CHECKING:
    from gpkg._descent.landscape import Landscape

# A descent's stages end when a few steps gain less than these, in units of the score. After each,
# it can hope for so many times that much more.
_TOLERANCES, _HOPE = (1e-3, 1e-4, 3e-6, 3e-8), 70
_MOST_STEPS, _MOST_POLISHING_STEPS = 1500, 20_000
# Random members first part on the cheap soft overlaps, which no near pair can overflow.
_PARTING_POWER, _PARTING_STEPS, _PARTING_TOLERANCE = 4, 100, 3e-3
# Rounding changes a sum over pairs by up to this share.
_NOISE = 1e-14
# With no bound, an energy is scored by its logarithm, which turns linear below this.
_TINY = 1e-100


class EnergyObjective(Objective):
    """The score is the logarithm of the energy's height above its bound.

    With no bound it is N times that of the energy, for optima differ by part of one member's share.
    """

    def __init__(self, landscape: "Landscape", energy: Energy) -> None:
        super().__init__(landscape)
        self.energy, self._potential = energy, potential_of(energy, landscape.space)
        self._repulsion = compiled.model_for(landscape, self._potential)
        # Just below the bound, so that an energy which meets it has a logarithm.
        self._floor: float | None = None
        self.goal = -math.inf
        if (bound := energy.lower_bound(landscape.space, landscape.N)) is not None:
            margin = leeway(landscape.problem, bound)
            self._floor = bound - margin
            self.goal = self._score_of(bound + margin / 2)
        fixed, self._among_fixed = landscape.fixed, 0.0
        if (count := fixed.shape[1]) > 1:
            self._among_fixed = self._pair_sum(fixed, count, np.ones(count))[0]

    @property
    def usual_step(self) -> float:
        if self._repulsion is None:
            return super().usual_step
        return compiled.step_cost(self.landscape, self._repulsion, self.landscape.size)

    def score(self, points: Array) -> float:
        arrangement = self.landscape.arrangement(self.landscape.size)
        return self._score_of(self._smooth(arrangement).value(points))

    def value(self, score: float) -> float:
        with np.errstate(over="ignore"):  # members may coincide
            if self._floor is None:
                return float(_TINY * np.sinh(score / self.landscape.N))
            return self._floor + float(np.exp(score))

    def descend(
        self,
        points: Array,
        softness: float,
        budget: Budget,
        cutoff: float,
        arrangement: Arrangement | None = None,
    ) -> float:
        arrangement = arrangement or self.landscape.arrangement(self.landscape.size)
        if softness >= 1:
            self._part(points, arrangement, budget)
        return self._through(_TOLERANCES, points, arrangement, budget, cutoff)

    def relax(
        self, points: Array, budget: Budget, cutoff: float, arrangement: Arrangement
    ) -> float:
        """Like `descend` from a hop, but only as far as it takes to rank basins."""
        return self._through(_TOLERANCES[:2], points, arrangement, budget, cutoff)

    def polish(self, points: Array, budget: Budget) -> None:
        smooth = self._smooth(self.landscape.arrangement(self.landscape.size))
        score = self._minimise(smooth, points, budget, _NOISE, _MOST_POLISHING_STEPS)
        newton(smooth, points, budget, self._noise(self.value(score)))

    def step_cost(self, free: int) -> float:
        K, parts, D = self.landscape.space.K, self.landscape.parts, self.landscape.D
        pair = parts * K * K * (1.0 + 0.3 * D) + self._potential.cost
        return STEP_OVERHEAD + 1e-9 * pair * free * (self.landscape.N - free / 2)

    def _through(
        self,
        tolerances: tuple[float, ...],
        points: Array,
        arrangement: Arrangement,
        budget: Budget,
        cutoff: float,
    ) -> float:
        """Run a stage for each tolerance, while the score can still end below the cutoff."""
        stage = self._stages(points, arrangement, budget)
        for tolerance in tolerances:
            score = stage(tolerance)
            if not score - _HOPE * tolerance <= cutoff or score <= self.goal or budget.left <= 0:
                break
        return score

    def _stages(
        self, points: Array, arrangement: Arrangement, budget: Budget
    ) -> Callable[[float], float]:
        """A function that moves the points on to a tolerance, and returns their score."""
        if (model := self._repulsion) is None or (floor := self._floor) is None:
            smooth = self._smooth(arrangement)
            return partial(self._minimise, smooth, points, budget, most=_MOST_STEPS)
        of_moving = floor - self._among_fixed
        descent = compiled.CompiledDescent(self.landscape, arrangement, model, of_moving, points)
        return lambda share: self._score_of(floor + descent.minimise(budget, share, _MOST_STEPS))

    def _noise(self, energy: float) -> float:
        return _NOISE * abs(energy)

    def _pair_sum(self, members: Array, free: int, weights: Array) -> tuple[float, Array]:
        return pair_sum(self._potential, members, free, weights, self.landscape.parts)

    def _evaluate(self, members: Array, free: int, weights: Array) -> tuple[float, Array]:
        """The whole energy, and the gradient by each of the first members alone."""
        energy, forces = self._pair_sum(members, free, weights)
        return energy + self._among_fixed, forces

    def _score_of(self, energy: float) -> float:
        if not math.isfinite(energy):
            return math.inf
        if (floor := self._floor) is None:
            return self.landscape.N * math.asinh(energy / _TINY)
        return math.log(max(energy - floor, math.ulp(floor)))

    def _smooth(self, arrangement: Arrangement) -> Smooth:
        landscape, sizes = self.landscape, arrangement.sizes
        free, moving = len(sizes), int(sizes.sum())
        # A representative stands for its orbit, whose other members then weigh nothing.
        weights = np.concatenate([sizes, np.zeros(moving - free), np.ones(landscape.N - moving)])

        def function(points: Array) -> tuple[float, Array]:
            if moving > free:
                points = expand(points, arrangement.table, arrangement.offsets, sizes)
            energy, forces = self._evaluate(landscape.with_fixed(points), free, weights)
            return energy, forces * weights[:free, None]

        return Smooth(landscape, arrangement, function, self.step_cost(free))

    def _minimise(
        self, smooth: Smooth, points: Array, budget: Budget, tolerance: float, most: int
    ) -> float:
        steepness = self._potential.steepness
        if (floor := self._floor) is not None:
            height = smooth.minimise(points, budget, tolerance, most, floor, steepness)[0]
            return self._score_of(floor + height)
        # L-BFGS needs a floor, so one is guessed, and lowered whenever the descent gets there.
        energy = smooth.value(points)
        while True:
            floor = min(2 * energy, 0.0)
            smooth.minimise(points, budget, tolerance / self.landscape.N, most, floor)
            energy = smooth.value(points)
            if not energy < floor or budget.left <= 0:
                return self._score_of(energy)
            smooth.forget()

    def _part(self, points: Array, arrangement: Arrangement, budget: Budget) -> None:
        landscape = self.landscape
        used = landscape.minimise(
            arrangement._replace(is_rough=not landscape.interpreted),
            landscape.model,
            fresh_memory(points),
            points,
            landscape.base_threshold,
            _PARTING_POWER,
            _PARTING_STEPS,
            _PARTING_TOLERANCE,
        )[3]
        budget.spend(used * landscape.costs.step(points.shape[1], landscape.N))
