"""Start from a liquid, cool it slowly through its freezing point, and compress it while warm.

A soft energy orders the members well, but favours other basins than the largest overlap does.
Members that still move while the energy hardens choose among those as they appear.
"""

from dataclasses import dataclass, replace

import numpy as np

from gpkg._descent.bath import Bath, has_bath
from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.scales import resolution
from gpkg._groups.matrices import pick
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start
from gpkg._solvers.budget import Budget
from gpkg._types import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Annealing(Start):
    name: str = "annealing"
    prior: float = 7.0
    # A small problem has time for many runs, and there other operators do more with it.
    stamina: float = 3.0
    is_patient = True
    suits_haste = False
    # The energy has one of these powers, and a softness in this range times the power.
    powers: tuple[int, ...] = (2, 3, 4, 4, 6)
    softness: tuple[float, float] = (0.08, 0.45)
    # The freezing point is sought between these shares of the resolution, by stairs of so many
    # steps and this ratio. There the persistence passes this value.
    hottest: float = 0.5
    coldest: float = 0.005
    stair: int = 120
    ratio: float = 0.8
    frozen: float = 0.4
    # Then the temperature falls from one multiple of it to another, in so many stairs, of so many
    # steps in all. Short runs give more tries, and long ones grow better crystals.
    ramp: tuple[float, float] = (1.2, 0.65)
    stairs: int = 10
    steps: tuple[float, float] = (2000, 8000)
    # Over the later stairs the smoothing falls to such a share. Some crystals melt on the way, so
    # not every run does that.
    compressing_chance: float = 0.85
    soft_stairs: int = 4
    compression: tuple[float, float] = (0.05, 0.2)
    # The descent keeps the structure if it rises to at least this power.
    gentle_power: int = 6

    def supports(self, landscape: Landscape) -> bool:
        return has_bath(landscape)

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape = attempt.landscape
        return self._annealed(attempt, landscape.random_points(landscape.size, attempt.rng))

    def _annealed(self, attempt: Attempt, points: Array) -> Candidate | None:
        landscape, rng, budget = attempt.landscape, attempt.rng, attempt.budget
        power, level = pick(rng, self.powers), min(attempt.best, 1)
        energy = attempt.soft_maximum(level, power, attempt.log_uniform(*self.softness))
        bath = Bath(landscape, points, energy, rng, attempt.arrangement)
        if freezing := self._freezing_point(bath, resolution(landscape, level), budget):
            affordable = (budget.left - landscape.costs.descent) / bath.step_cost
            steps = int(min(attempt.log_uniform(*self.steps), affordable) / self.stairs)
            compresses = rng.random() < self.compressing_chance
            factor = attempt.log_uniform(*self.compression) ** (
                1 / (self.stairs - self.soft_stairs)
            )
            for stair, multiple in enumerate(np.geomspace(*self.ramp, self.stairs)):
                if compresses and stair >= self.soft_stairs:
                    bath.compress(factor)
                bath.hold(multiple * freezing, steps, budget)
        schedule = replace(bath.energy, gentle_power=self.gentle_power)
        return attempt.settle(points, schedule, self.name)

    def _freezing_point(self, bath: Bath, scale: float, budget: Budget) -> float | None:
        """Cool quickly until the members freeze. They never do if the energy's least is flat."""
        temperature = self.hottest * scale
        while bath.hold(temperature, self.stair, budget) < self.frozen:
            temperature *= self.ratio
            if temperature < self.coldest * scale:
                return None
        return temperature
