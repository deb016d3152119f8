"""Pack a few members more or fewer than asked, then drop some or fill the holes."""

from dataclasses import dataclass, replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import descend
from gpkg._descent.resizing import resized
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherSize(Start):
    # The size differs by up to this share: above 0 members are dropped, and below holes are filled.
    change: float
    suits_haste = False
    # The other size need only find its basin, so its descent ends early.
    rough_smoothing: float = 0.05
    softness: tuple[float, float] = (0.01, 0.5)

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape = attempt.landscape
        k = int(attempt.log_uniform(1, 2 + landscape.size * abs(self.change)))
        size = max(landscape.size + (k if self.change > 0 else -k), 2)
        points = landscape.random_points(size, attempt.rng)
        schedule = replace(attempt.soft_schedule(), final_smoothing=self.rough_smoothing)
        estimate = descend(landscape, points, schedule, attempt.budget, share=0.5)
        points = resized(landscape, points, attempt.rng, attempt.budget)
        return attempt.settle(points, attempt.firm_schedule(estimate, *self.softness), self.name)
