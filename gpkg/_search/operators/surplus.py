"""Pack a few members more than asked, and then drop the most crowded."""

from dataclasses import dataclass, replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import descend
from gpkg._descent.resizing import resized
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start


@dataclass(frozen=True, eq=False, kw_only=True)
class Surplus(Start):
    name: str = "pack more and drop"
    prior: float = 0.6
    # The surplus is up to this share of the members.
    most_surplus: float = 0.3
    suits_haste = False
    # The larger packing need only find its basin, so its descent ends early.
    rough_smoothing: float = 0.05
    softness: tuple[float, float] = (0.01, 0.5)

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape = attempt.landscape
        surplus = int(attempt.log_uniform(1, 2 + landscape.size * self.most_surplus))
        points = landscape.random_points(landscape.size + surplus, attempt.rng)
        schedule = replace(attempt.soft_schedule(), final_smoothing=self.rough_smoothing)
        estimate = descend(landscape, points, schedule, attempt.budget, share=0.5)
        points = resized(landscape, points, attempt.rng, attempt.budget)
        return attempt.settle(points, attempt.firm_schedule(estimate, *self.softness), self.name)
