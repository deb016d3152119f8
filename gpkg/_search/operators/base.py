"""The interface of the search's operators: starts and moves."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._search.operators.attempt import Attempt


@dataclass(frozen=True, eq=False, kw_only=True)
class Operator:
    """One way to look for a better packing. A subclass's fields are its tuning."""

    # What a result's provenance calls it, if it is a start.
    name: str
    # Its share of the work before anything is known of how well it does.
    prior: float = 1.0
    # After so many jobs in a row that found no new best, that share is halved.
    stamina: float = math.inf
    # It may spend about so many usual jobs before the others take their first turns.
    head_start: float = 0.0
    # It waits until this share of the budget is used.
    begins: float = 0.0

    # Whether it is of use when the budget allows only a few descents.
    suits_haste: ClassVar[bool] = True
    # Whether it is worth more than a job's usual share, if its descent needs that to end.
    is_patient: ClassVar[bool] = False
    # Whether it works on the last digits, and so is of use only if polishing is cheap.
    is_meticulous: ClassVar[bool] = False

    def supports(self, landscape: Landscape) -> bool:
        return True

    def can_run(self, pool: Sequence[Candidate]) -> bool:
        return True


class Start(Operator, ABC):
    """An operator that begins from nothing."""

    @abstractmethod
    def run(self, attempt: Attempt) -> Candidate | None:
        """A new candidate, or None if the attempt has failed."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Move(Operator, ABC):
    """An operator that goes on from a candidate."""

    # If set, it takes its parent from the best so many in the pool.
    leaders: int | None = None

    def accepts(self, parent: Candidate) -> bool:
        return True

    def parents(self, pool: Sequence[Candidate]) -> list[Candidate]:
        return list(filter(self.accepts, pool[: self.leaders]))

    def can_run(self, pool: Sequence[Candidate]) -> bool:
        return bool(self.parents(pool))

    @abstractmethod
    def run(self, attempt: Attempt, parent: Candidate) -> Candidate | None:
        """A candidate to replace the parent, or None if the attempt has failed."""
