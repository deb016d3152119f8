"""The seam through which the search minimises something other than the largest overlap."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING

from gpkg._descent.costs import Costs
from gpkg._kernels.energy import Arrangement
from gpkg._solvers.budget import Budget
from gpkg._types import Array

if TYPE_CHECKING:
    from gpkg._descent.landscape import Landscape

# The usual cost of one polish, in descents.
_POLISH = 3


class Objective(ABC):
    """A *score* of the points, which takes the place of their largest overlap. Less is better.

    Scores are logarithmic, so that their span is 1 for every problem. Operators may still use the
    overlaps, to find holes and crowded members.
    """

    # A score this low meets the bound.
    goal: float
    # Whether members may change places, as they do in a symmetric start or a relocation.
    is_symmetric = True
    # The usual number of steps in a descent.
    usual_steps = 300

    def __init__(self, landscape: "Landscape") -> None:
        self.landscape = landscape

    @property
    def promising(self) -> float:
        """A score this low may meet the bound once it is polished."""
        return self.goal

    @property
    def usual_step(self) -> float:
        """Nominal seconds for a step of all free points, by which the search plans its jobs."""
        return self.step_cost(self.landscape.size)

    @abstractmethod
    def score(self, points: Array) -> float:
        """The score of the free points."""

    @abstractmethod
    def value(self, score: float) -> float:
        """The objective, as a result reports it, that has this score."""

    @abstractmethod
    def descend(
        self,
        points: Array,
        softness: float,
        budget: Budget,
        cutoff: float,
        arrangement: Arrangement | None = None,
    ) -> float:
        """Move the points in place, and return the estimate of their local optimum's score.

        The descent is dropped once it cannot end below `cutoff`. Where the objective has to be
        smoothed, `softness` says how much at first: 1 is for random points.
        """

    @abstractmethod
    def polish(self, points: Array, budget: Budget) -> None:
        """Move points that have descended to their local optimum, in place, as far as can be."""

    @abstractmethod
    def step_cost(self, free: int) -> float:
        """Nominal seconds for one step of descent, in which so many points move."""


@dataclass(frozen=True)
class ObjectiveCosts(Costs):
    """The costs when a descent takes so many steps of this cost."""

    objective_step: float
    steps: int

    @classmethod
    def of(cls, costs: Costs, objective: Objective) -> "ObjectiveCosts":
        given = {each.name: getattr(costs, each.name) for each in fields(costs)}
        return cls(**given, objective_step=objective.usual_step, steps=objective.usual_steps)

    @cached_property
    def usual_step(self) -> float:
        return self.objective_step

    @cached_property
    def descent(self) -> float:
        return self.steps * self.objective_step

    @cached_property
    def polish(self) -> float:
        return _POLISH * self.descent
