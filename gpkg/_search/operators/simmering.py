"""Keep a candidate just below its melting point, and quench it now and then."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from gpkg._descent.bath import Bath, has_bath
from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.scales import resolution
from gpkg._descent.schedule import Schedule
from gpkg._groups.matrices import pick
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.chain import Basin, Chain
from gpkg._solvers.budget import Budget


@dataclass(frozen=True, eq=False, kw_only=True)
class Simmering(Chain):
    name: str = "simmering"
    prior: float = 10.0
    stamina: float = 3.0
    hops: int = 20
    finalists: int = 4
    # The bath's energy has one of these powers, and a softness in this range times the power.
    bath_powers: tuple[int, ...] = (2, 3, 4, 6)
    bath_softness: tuple[float, float] = (0.05, 0.3)
    # So many steps lie between two quenches. The persistence over them is held at a value in this
    # range; with less, the parent's structure is soon lost.
    steps: int = 200
    persistence: tuple[float, float] = (0.65, 0.95)
    # The temperature begins at this share of the resolution, and rises by stairs of this ratio and
    # so many steps, until one loses half as much. It then follows the persistence with this gain.
    coldest: float = 0.02
    ratio: float = 1.3
    stair: int = 70
    gain: float = 0.3

    def supports(self, landscape: Landscape) -> bool:
        return has_bath(landscape)

    def wander(
        self, attempt: Attempt, parent: Candidate, own: Basin, energy: Schedule
    ) -> Iterator[Basin]:
        """By thermal motion."""
        landscape, rng, budget = attempt.landscape, attempt.rng, attempt.budget
        power, softness = pick(rng, self.bath_powers), attempt.log_uniform(*self.bath_softness)
        points, wanted = parent.points.copy(), rng.uniform(*self.persistence)
        soft = attempt.soft_maximum(parent.estimate, power, softness)
        bath = Bath(landscape, points, soft, rng, attempt.arrangement)
        temperature = self._warmed(bath, resolution(landscape, parent.estimate), wanted, budget)
        while True:
            error = bath.hold(temperature, self.steps, budget) - wanted
            temperature, quenched = temperature * math.exp(self.gain * error), points.copy()
            yield attempt.relax(quenched, energy), quenched

    def _warmed(self, bath: Bath, scale: float, wanted: float, budget: Budget) -> float:
        """Warm the bath until its members stir, and return the temperature."""
        temperature = self.coldest * scale
        bath.hold(temperature, self.stair, budget)  # what changes at first is due to the new energy
        while temperature < scale and 2 * bath.hold(temperature, self.stair, budget) > 1 + wanted:
            temperature *= self.ratio
        return temperature
