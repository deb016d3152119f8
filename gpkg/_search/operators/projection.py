"""Start from a short run of alternating projection."""

from dataclasses import dataclass

from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.scales import softened
from gpkg._projection.alternation import alternate
from gpkg._projection.monitor import Monitor
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start


@dataclass(frozen=True, eq=False, kw_only=True)
class Projection(Start):
    name: str = "alternating projection"
    prior: float = 0.15
    suits_haste = False
    # The run only chooses a basin, and is too slow beyond a Gram matrix of this size.
    iterations: int = 100
    tolerance: float = 1e-5
    largest_gram: int = 128
    # It aims this share of the span below the best.
    ambition: tuple[float, float] = (0.02, 0.3)
    # A nudge breaks any symmetry that the run has kept.
    nudge: float = 1e-3
    softness: tuple[float, float] = (0.05, 0.3)

    def supports(self, landscape: Landscape) -> bool:
        try:
            landscape.metric.to_mu(landscape.space, 0.0)
        except ValueError:
            return False
        size = landscape.space.K * landscape.N
        return landscape.is_rotation_invariant and size <= self.largest_gram

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape, rng, budget = attempt.landscape, attempt.rng, attempt.budget
        space, metric, N = landscape.space, landscape.metric, landscape.N
        aim = softened(landscape, min(attempt.best, 1), attempt.log_uniform(*self.ambition))
        aim = max(aim, landscape.overlap_at_bound)
        mu = metric.to_mu(space, landscape.overlap.to_distance(aim))
        structural, monitor = (
            metric.structural_set(space, N, mu),
            Monitor(self.iterations, budget.clock),
        )
        bases = alternate(structural, space.random(N, rng), self.tolerance, monitor.go_on)[0]
        budget.spend(landscape.costs.alternating(self.iterations))
        points = landscape.perturbed(landscape.to_points(bases), self.nudge, rng)
        return attempt.settle(points, attempt.firm_schedule(aim, *self.softness), self.name)
