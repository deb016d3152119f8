"""Basin hopping: a chain of quick descents on one soft energy, which may go uphill."""

from dataclasses import dataclass, replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import relax
from gpkg._descent.scales import resolution
from gpkg._descent.schedule import Schedule
from gpkg._groups.matrices import pick
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Move
from gpkg._search.operators.perturb import perturbed
from gpkg._search.operators.relocate import relocated
from gpkg._types import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class BasinHopping(Move):
    """A high power ranks basins well in one stage. Only the best few get a full descent."""

    name: str = "basin hopping"
    prior: float = 7.0
    suits_haste = False
    hops: int = 60
    finalists: int = 6
    # The energy has one of these powers, and a softness in this range times the power.
    powers: tuple[int, ...] = (4, 6, 8)
    softness: tuple[float, float] = (0.03, 0.1)
    # As shares of the resolution: the usual climb that is accepted, and how far basins differ.
    temperatures: tuple[float, float] = (1e-3, 4e-3)
    same_basin: float = 3e-5
    # A hop relocates members, or perturbs all by about half the minimum distance; or else it puts
    # one member anywhere, which costs the least.
    relocating_chance: float = 0.25
    perturbing_chance: float = 0.25
    strengths: tuple[float, float] = (0.4, 0.6)

    def run(self, attempt: Attempt, parent: Candidate) -> Candidate | None:
        power = pick(attempt.rng, self.powers)
        energy = attempt.soft_maximum(parent.estimate, power, attempt.log_uniform(*self.softness))
        basins, best = self._chain(attempt, parent, energy), None
        for height in sorted(basins)[: self.finalists]:
            smoothing = (height - energy.threshold) / (2 * power)
            sharper = Schedule(height - smoothing, smoothing=smoothing)
            if child := attempt.settle_from(parent, basins[height], sharper):
                best, attempt = child, replace(attempt, cutoff=child.estimate)
        return best

    def _chain(self, attempt: Attempt, parent: Candidate, energy: Schedule) -> dict[float, Array]:
        """The new basins that a Metropolis chain from the parent meets, by their heights."""
        landscape, budget = attempt.landscape, attempt.budget
        scale = resolution(landscape, parent.estimate)
        temperature = scale * attempt.log_uniform(*self.temperatures)
        for_finalists = budget.left / 3
        points = parent.points.copy()
        height = first = relax(landscape, points, energy, budget)
        basins: dict[float, Array] = {}
        for _ in range(self.hops):
            trial = self._hop(attempt, points, parent.estimate)
            reached = relax(landscape, trial, energy, budget)
            if reached < height + temperature * attempt.rng.exponential():
                points, height = trial, reached
            if min(abs(reached - other) for other in (first, *basins)) > self.same_basin * scale:
                basins[reached] = trial
            if budget.left < for_finalists:
                break
        return basins

    def _hop(self, attempt: Attempt, points: Array, estimate: float) -> Array:
        landscape, rng = attempt.landscape, attempt.rng
        chance = rng.random()
        if chance < self.relocating_chance:
            return relocated(attempt, points)
        if chance < self.relocating_chance + self.perturbing_chance:
            return perturbed(attempt, points, estimate, rng.uniform(*self.strengths))
        trial = points.copy()
        trial[:, rng.integers(landscape.size)] = landscape.random_points(1, rng)[:, 0]
        return trial
