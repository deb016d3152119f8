"""Move a few members into holes."""

import numpy as np

from gpkg._descent.resizing import dropped, filled
from gpkg._search.operators.attempt import Attempt
from gpkg._types import Array

# One to three members move, most often one.
_COUNTS = (1, 3.5)
# The chance that they are any members, and not the most crowded, which would always be the same.
_ANY_MEMBERS = 0.45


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
