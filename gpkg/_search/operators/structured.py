"""Start from a construction of this size and dimension, or of nearby ones."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gpkg._constructions.dispatch import neighbours
from gpkg._constructions.recipe import NominalSeconds, Recipe
from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import relax
from gpkg._descent.landscape import Landscape
from gpkg._descent.pairs import largest_overlap
from gpkg._descent.points import to_points
from gpkg._descent.schedule import Schedule
from gpkg._search.constructed import fitting_recipes
from gpkg._search.found import from_construction
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Move, Operator, Start
from gpkg._search.operators.growing import yielding
from gpkg._search.operators.reshaping import reshaped
from gpkg._search.operators.restart import Restart
from gpkg._types import Array

_RESHAPED = ", reshaped"
# Above the rounding of an overlap.
_BETTER = 1e-9
# Small neighbours are built once, and each of some ten draws pays its share.
_KEPT, _MOST_KEPT_ENTRIES, _DRAWS = 64, 100_000, 10


class _Entrant(NamedTuple):
    estimate: float
    points: Array
    name: str


@dataclass(frozen=True, eq=False, kw_only=True)
class _Race(Operator):
    """Reshapes several neighbours, races them for a few steps, and descends from the winner."""

    is_patient = True
    # A neighbour is drawn with a weight that falls as one over its rank plus this.
    rank_offset: float = 4.0
    # Most structures melt on a soft energy, but newcomers need room.
    softness: tuple[float, float] = (0.05, 0.6)
    # As a share of the smoothing. It gets the points off a symmetric saddle.
    nudges: tuple[float, float] = (0.05, 1.0)
    # The first heat has at most so many entrants, and may take this share of the job's budget.
    entrants: int = 16
    first_heat: float = 0.5
    # The steps of each heat. The smoothing and the field then shrink by this factor.
    heats: tuple[int, ...] = (20, 40)
    narrowing: int = 3
    # A structure settles quickly. The last digits are left to the search's finish, and a winner
    # that trails the best gets only short stages.
    most_steps: int = 200

    def supports(self, landscape: Landscape) -> bool:
        return landscape.is_rotation_invariant and bool(neighbours(landscape.space, landscape.N))

    def _race(self, attempt: Attempt, near: list[Recipe]) -> Candidate | None:
        softness, field = attempt.log_uniform(*self.softness), []
        schedule = replace(yielding(attempt, attempt.best, softness), most_steps=self.heats[0])
        later = (1 - self.first_heat) * attempt.budget.left
        for _ in range(self.entrants if attempt.landscape.objective is None else 1):
            field += self._entered(attempt, near, schedule)
            if attempt.budget.left < later:
                break
        if not field:
            return None
        for steps in self.heats[1:]:
            field = sorted(field, key=lambda e: e.estimate)[: -(-len(field) // self.narrowing)]
            softness /= self.narrowing
            schedule = replace(yielding(attempt, field[0].estimate, softness), most_steps=steps)
            field = [_raced(attempt, entrant, schedule) for entrant in field]
        estimate, points, name = min(field, key=lambda entrant: entrant.estimate)
        schedule = yielding(attempt, estimate, softness / self.narrowing)
        origin = _origin(name)
        steps = self.most_steps if estimate < attempt.best else self.heats[0]
        return attempt.settle(points, replace(schedule, most_steps=steps), origin)

    def _entered(self, attempt: Attempt, near: list[Recipe], schedule: Schedule) -> list[_Entrant]:
        """A random neighbour after the first heat; none if its search has failed."""
        landscape, rng = attempt.landscape, attempt.rng
        weights = 1 / (np.arange(len(near)) + self.rank_offset)
        recipe = near[rng.choice(len(near), p=weights / weights.sum())]
        if (bases := _built(recipe, attempt)) is None:
            return []
        # Newcomers aim between the neighbour's own overlap and the best so far.
        own = min(landscape.overlap.from_distance(recipe.diameter), attempt.best)
        points = reshaped(attempt, to_points(recipe.space, bases), rng.uniform(own, attempt.best))
        nudge = attempt.log_uniform(*self.nudges) * (schedule.smoothing or 0)
        entrant = _Entrant(math.inf, landscape.perturbed(points, nudge, rng), recipe.name)
        return [_raced(attempt, entrant, schedule)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Structured(_Race, Start):
    """The best construction of this size, and after that races among its neighbours."""

    name: str = "construction"
    prior: float = 3.0
    stamina: float = 3.0

    def run(self, attempt: Attempt) -> Candidate | None:
        if (whole := _unbeaten_construction(attempt)) is not None:
            return whole
        near = _affordable(neighbours(attempt.landscape.space, attempt.landscape.N), attempt)
        if not near or attempt.best == math.inf:
            return Restart().run(attempt)
        return self._race(attempt, near)


@dataclass(frozen=True, eq=False, kw_only=True)
class Rebuild(_Race, Move):
    """A race among new shapes of the one neighbour that a candidate came from."""

    name: str = "rebuild"
    prior: float = 12.0
    stamina: float = 6.0

    def accepts(self, parent: Candidate) -> bool:
        return parent.origin.endswith(_RESHAPED)

    def run(self, attempt: Attempt, parent: Candidate) -> Candidate | None:
        near = neighbours(attempt.landscape.space, attempt.landscape.N)
        near = _affordable([r for r in near if _origin(r.name) == parent.origin], attempt)
        return self._race(attempt, near) if near else None


def _origin(name: str) -> str:
    return from_construction(name + _RESHAPED)


def _raced(attempt: Attempt, entrant: _Entrant, schedule: Schedule) -> _Entrant:
    estimate = relax(attempt.landscape, entrant.points, schedule, attempt.budget)
    return entrant._replace(estimate=estimate)


def _unbeaten_construction(attempt: Attempt) -> Candidate | None:
    """The best construction of the very size, if nothing so far is as good."""
    landscape = attempt.landscape
    for recipe in _affordable(fitting_recipes(landscape.problem), attempt)[:1]:
        overlap = landscape.overlap.from_distance(recipe.diameter)
        is_unbeaten = landscape.objective is None and overlap < attempt.best - _BETTER
        if is_unbeaten and (bases := recipe.build(attempt.budget)) is not None:
            attempt.budget.spend(recipe.cost + landscape.costs.scan)
            largest = largest_overlap(landscape, points := landscape.to_points(bases))
            return Candidate(points, largest, largest, from_construction(recipe.name))
    return None


def _affordable(recipes: list[Recipe], attempt: Attempt) -> list[Recipe]:
    return [recipe for recipe in recipes if _cost(recipe) < attempt.budget.left / 2]


def _is_kept(recipe: Recipe) -> bool:
    entries = recipe.size * recipe.space.d * recipe.space.K
    return not recipe.can_fail and entries <= _MOST_KEPT_ENTRIES


def _cost(recipe: Recipe) -> float:
    return recipe.cost / (_DRAWS if _is_kept(recipe) else 1)


def _built(recipe: Recipe, attempt: Attempt) -> Array | None:
    attempt.budget.spend(_cost(recipe))
    return _kept(recipe) if _is_kept(recipe) else recipe.build(attempt.budget)


@lru_cache(maxsize=_KEPT)
def _kept(recipe: Recipe) -> Array | None:
    return recipe.build(NominalSeconds())
