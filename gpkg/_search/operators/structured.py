"""Start from a construction of this size and dimension, or of nearby ones."""

from dataclasses import dataclass

import numpy as np

from gpkg._constructions.dispatch import neighbours
from gpkg._constructions.recipe import Recipe
from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.pairs import largest_overlap
from gpkg._descent.points import to_points
from gpkg._descent.resizing import resized
from gpkg._search.constructed import fitting_recipes
from gpkg._search.found import from_construction
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start
from gpkg._search.operators.reshaping import capped, in_dimension
from gpkg._types import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Structured(Start):
    """Takes a subset, fills holes, stacks layers or projects a section, and then descends."""

    name: str = "construction"
    prior: float = 3.0
    # A neighbour is drawn with a weight that falls as one over its rank plus this.
    rank_offset: float = 2.0
    # A surplus goes in one cap with this chance, and else from wherever it is crowded.
    cap_chance: float = 0.5
    # Most structures melt on a soft energy, but newcomers need room.
    softness: tuple[float, float] = (0.003, 0.5)
    # As a share of the smoothing. It gets the points off a symmetric saddle.
    nudges: tuple[float, float] = (0.01, 1.0)

    def supports(self, landscape: Landscape) -> bool:
        return landscape.is_rotation_invariant and bool(neighbours(landscape.space, landscape.N))

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape, rng = attempt.landscape, attempt.rng
        recipe, is_best = self._recipe(attempt)
        if recipe is None or (bases := recipe.build(attempt.budget)) is None:
            return None
        attempt.budget.spend(recipe.cost)
        points = in_dimension(attempt, to_points(recipe.space, bases))
        if points.shape[1] > landscape.N and rng.random() < self.cap_chance:
            points = capped(attempt, points)
        points = resized(landscape, points, rng, attempt.budget)
        chain = recipe.name if is_best else f"{recipe.name}, reshaped"
        return self._settled(attempt, points, is_best, from_construction(chain))

    def _recipe(self, attempt: Attempt) -> tuple[Recipe | None, bool]:
        """A recipe that the job can afford, and whether it is better than all found so far."""
        landscape = attempt.landscape

        def affordable(recipes: list[Recipe]) -> list[Recipe]:
            return [r for r in recipes if r.cost < attempt.budget.left / 2]

        for recipe in affordable(fitting_recipes(landscape.problem))[:1]:
            overlap = landscape.overlap.from_distance(recipe.diameter)
            if landscape.objective is None and overlap < attempt.best - _BETTER:
                return recipe, True
        near = affordable(neighbours(landscape.space, landscape.N))
        if not near:
            return None, False
        weights = 1 / (np.arange(len(near)) + self.rank_offset)
        return near[attempt.rng.choice(len(near), p=weights / weights.sum())], False

    def _settled(
        self, attempt: Attempt, points: Array, is_best: bool, origin: str
    ) -> Candidate | None:
        landscape = attempt.landscape
        attempt.budget.spend(landscape.costs.scan)
        largest = largest_overlap(landscape, points)
        schedule = attempt.firm_schedule(min(largest, attempt.best), *self.softness)
        nudge = attempt.log_uniform(*self.nudges) * (schedule.smoothing or 0)
        child = attempt.settle(landscape.perturbed(points, nudge, attempt.rng), schedule, origin)
        if largest < min(attempt.cutoff, child.estimate if child else np.inf):
            return Candidate(points, largest, largest, origin)
        return child


# Above the rounding of an overlap.
_BETTER = 1e-9
