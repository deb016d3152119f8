"""Start from random members."""

from dataclasses import dataclass

from gpkg._descent.candidate import Candidate
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start


@dataclass(frozen=True, eq=False, kw_only=True)
class Restart(Start):
    name: str = "random"
    prior: float = 2.5
    is_patient = True

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape, schedule = attempt.landscape, attempt.soft_schedule()
        points = landscape.random_points(landscape.size, attempt.rng)
        return attempt.settle(points, schedule, self.name)
