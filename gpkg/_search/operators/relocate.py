"""Move a few members into holes."""

from dataclasses import dataclass

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.resizing import dropped, filled
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Move
from gpkg._types import Array

# One to three members move, most often one.
_COUNTS = (1, 3.5)
# The chance that they are any members, and not the most crowded, which would always be the same.
_ANY_MEMBERS = 0.45


@dataclass(frozen=True, eq=False, kw_only=True)
class Relocate(Move):
    name: str = "relocate"
    prior: float = 2.0
    suits_haste = False
    # The newcomers need room, so the others must be able to give way.
    softness: tuple[float, float] = (0.05, 1.0)

    def run(self, attempt: Attempt, parent: Candidate) -> Candidate | None:
        schedule = attempt.firm_schedule(parent.estimate, *self.softness)
        return attempt.settle_from(parent, relocated(attempt, parent.points), schedule)


def relocated(attempt: Attempt, points: Array) -> Array:
    """A copy in which a few members, random or crowded ones, have moved to holes."""
    landscape, rng = attempt.landscape, attempt.rng
    count = min(int(attempt.log_uniform(*_COUNTS)), landscape.size)
    # Holes first, or the members would go back where they came from.
    newcomers = filled(landscape, points, count, rng, attempt.budget)[:, landscape.size :]
    if rng.random() < _ANY_MEMBERS:
        kept = points[:, rng.permutation(landscape.size)[count:]]
    else:
        kept = dropped(landscape, points, count, rng, attempt.budget)
    return np.ascontiguousarray(np.concatenate([kept, newcomers], axis=1))
