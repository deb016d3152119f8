"""The holes of a spherical code. They are kept, since many starts use the same few codes."""

from functools import lru_cache

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._geometry.spaces import Sphere
from gpkg._packing.problem import Problem
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.growing import probed
from gpkg._solvers.budget import Budget
from gpkg._solvers.clock import Clock
from gpkg._types import Array

# Exceptional codes have many times more holes than members.
_PROBES_PER_MEMBER, _MOST_PROBES = 8, 6000
# Probes go in batches, each of about so many steps. They may take this share of a job's budget.
_BATCH, _STEPS, _SHARE = 400, 30, 0.5
# Probes with this cosine have found the same hole.
_SAME = 0.97
# So many batches are kept, and each of some five draws pays its share.
_KEPT, _DRAWS = 96, 5


def deep_holes(attempt: Attempt, code: Array) -> tuple[Array, Array]:
    """Distinct holes of the points (n, d), deepest first, and their largest cosines with those."""
    cost = attempt.landscape.costs.probing(_BATCH, len(code), _STEPS)
    wanted = min(_PROBES_PER_MEMBER * len(code), _MOST_PROBES) / _BATCH
    batches = int(max(min(wanted, _SHARE * attempt.budget.left / cost), 1))
    attempt.budget.spend(batches * cost / _DRAWS)
    coordinates = code.tobytes()
    parts = [_batch(coordinates, code.shape[1], index) for index in range(batches)]
    found, depths = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(depths, kind="stable")
    return found[order], depths[order]


@lru_cache(maxsize=_KEPT)
def _batch(coordinates: bytes, d: int, index: int) -> tuple[Array, Array]:
    """The holes that this batch finds, and no earlier one. Its index is its seed."""
    code = np.frombuffer(coordinates).reshape(-1, d).copy()
    landscape = Landscape(Problem(Sphere(d), len(code)), np.zeros((0, d, 1)))
    attempt = Attempt(landscape, np.random.default_rng(index), Budget(Clock(None), np.inf))
    found = probed(attempt, code[None], _BATCH)[0]
    known = np.vstack([*(_batch(coordinates, d, k)[0] for k in range(index)), found])
    is_same = found.astype(np.float32) @ known.T.astype(np.float32) > _SAME
    found = found[is_same.argmax(axis=1) == np.arange(len(known) - _BATCH, len(known))]
    return found, (found @ code.T).max(axis=1)
