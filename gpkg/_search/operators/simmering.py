"""Keep a candidate just below its melting point, and quench it now and then."""

import math
from dataclasses import dataclass

from gpkg._descent.bath import Bath
from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import relax
from gpkg._descent.landscape import Landscape
from gpkg._descent.scales import resolution, span
from gpkg._descent.schedule import Schedule
from gpkg._groups.matrices import pick
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.basin_hopping import BasinHopping
from gpkg._types import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Simmering(BasinHopping):
    """Basin hopping whose chain is thermal motion."""

    name: str = "simmering"
    prior: float = 10.0
    hops: int = 20
    finalists: int = 4
    # The bath's energy has one of these powers, and a softness in this range times the power.
    bath_powers: tuple[int, ...] = (2, 3, 4, 6)
    bath_softness: tuple[float, float] = (0.05, 0.4)
    # So many steps lie between two quenches, and the persistence over them is kept in this range.
    steps: int = 300
    persistence: tuple[float, float] = (0.5, 0.9)
    # The temperature begins at this share of the span. It rises by this ratio until the persistence
    # first falls so far, and then follows the persistence's error with this gain.
    coldest: float = 0.03
    ratio: float = 1.3
    gain: float = 0.3

    def supports(self, landscape: Landscape) -> bool:
        return not landscape.interpreted and landscape.objective is None

    def _chain(self, attempt: Attempt, parent: Candidate, energy: Schedule) -> dict[float, Array]:
        landscape, rng, budget = attempt.landscape, attempt.rng, attempt.budget
        power, softness = pick(rng, self.bath_powers), attempt.log_uniform(*self.bath_softness)
        points = parent.points.copy()
        bath = Bath(landscape, points, attempt.soft_maximum(parent.estimate, power, softness), rng)
        scale, wanted = span(landscape, parent.estimate), rng.uniform(*self.persistence)
        temperature, for_finalists = self.coldest * scale, budget.left / 3
        bath.hold(temperature, self.steps // 3, budget)
        while (
            temperature < scale
            and bath.hold(temperature, self.steps // 3, budget) > (1 + wanted) / 2
        ):
            temperature *= self.ratio
        basins: dict[float, Array] = {}
        same = self.same_basin * resolution(landscape, parent.estimate)
        first = relax(landscape, parent.points.copy(), energy, budget)
        for _ in range(self.hops):
            temperature *= math.exp(
                self.gain * (bath.hold(temperature, self.steps, budget) - wanted)
            )
            reached = relax(landscape, trial := points.copy(), energy, budget)
            if min(abs(reached - other) for other in (first, *basins)) > same:
                basins[reached] = trial
            if budget.left < for_finalists:
                break
        return basins
