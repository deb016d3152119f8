"""Start from a liquid, and cool it slowly through its freezing point."""

from dataclasses import dataclass, replace

from gpkg._descent.bath import Bath
from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.scales import span
from gpkg._groups.matrices import pick
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start


@dataclass(frozen=True, eq=False, kw_only=True)
class Annealing(Start):
    name: str = "annealing"
    prior: float = 10.0
    is_patient = True
    suits_haste = False
    # The energy has one of these powers, and a softness in this range times the power.
    powers: tuple[int, ...] = (2, 3, 4, 6)
    softness: tuple[float, float] = (0.08, 0.5)
    # The freezing point is sought between these shares of the span, by stairs of so many steps and
    # this ratio. There the persistence passes this value.
    hottest: float = 0.5
    coldest: float = 0.02
    stair: int = 120
    ratio: float = 0.8
    frozen: float = 0.4
    # Then the temperature falls from one multiple of it to another, in so many stairs, of so many
    # steps in all. Short runs give more tries, and long ones grow better crystals.
    ramp: tuple[float, float] = (1.2, 0.65)
    stairs: int = 8
    steps: tuple[float, float] = (1500, 15000)
    # The descent keeps the structure if it rises to at least this power.
    gentle_power: int = 6

    def supports(self, landscape: Landscape) -> bool:
        return not landscape.interpreted

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape, rng, budget = attempt.landscape, attempt.rng, attempt.budget
        power = pick(rng, self.powers)
        energy = attempt.soft_maximum(attempt.best, power, attempt.log_uniform(*self.softness))
        points = landscape.random_points(landscape.size, rng)
        bath, scale = Bath(landscape, points, energy, rng), span(landscape, attempt.best)
        freezing = self.hottest * scale
        while budget.left > 0 and bath.hold(freezing, self.stair, budget) < self.frozen:
            freezing *= self.ratio
            if freezing < self.coldest * scale:  # the energy is flat near its least
                break
        else:
            step = landscape.costs.step(landscape.size, landscape.N)
            affordable = (budget.left - landscape.costs.descent) / step
            steps = int(min(attempt.log_uniform(*self.steps), affordable) / self.stairs)
            hot, cold = self.ramp
            for stair in range(self.stairs):
                bath.hold(
                    freezing * hot * (cold / hot) ** (stair / (self.stairs - 1)), steps, budget
                )
        return attempt.settle(points, replace(energy, gentle_power=self.gentle_power), self.name)
