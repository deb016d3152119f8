"""Adding layers to a spherical code that leaves some dimensions free.

The newcomers lie over the code's holes, in a few clusters along the free axes, and the code leans
away from them. Which holes they take decides the result, so a tabu search chooses.
"""

import math
from dataclasses import dataclass

import numpy as np

from gpkg._descent.costs import KERNEL_CALL
from gpkg._descent.landscape import Landscape
from gpkg._geometry.spaces import Sphere
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.growing import MOST_MEMBERS, holes, yielding
from gpkg._search.operators.tabu import least_crowded
from gpkg._types import Array


@dataclass(frozen=True)
class _Layering:
    # Exceptional codes have many times more holes than members.
    probes_per_member: int = 6
    most_probes: int = 2000
    # Probes with this cosine have found the same hole.
    same_hole: float = 0.97
    most_sites: int = 4000
    # The chances of one cluster on each free axis, and of directions at random.
    axes_chance: float = 0.5
    random_chance: float = 0.2
    most_random_directions: int = 16
    # Sites are compared by their squared excesses over a threshold of this softness.
    softness: tuple[float, float] = (0.2, 2.0)
    swaps: tuple[int, int] = (100, 1200)


_LAYERING = _Layering()


def is_plain_sphere(landscape: Landscape) -> bool:
    """Whether the problem is the least angle between points, and small enough to compare sites."""
    is_sphere = isinstance(landscape.space, Sphere)
    return is_sphere and landscape.objective is None and landscape.N <= MOST_MEMBERS


def layered(attempt: Attempt, core: Array, aim: float) -> Array | None:
    """The points (1, n, d) and those that they lack, at cosines of about `aim`.

    The core's last coordinates are all zero. The result is None if it has too few holes.
    """
    landscape = attempt.landscape
    count, used = landscape.N - core.shape[1], np.flatnonzero(core[0].any(axis=0))[-1] + 1
    directions = np.pad(_directions(attempt, landscape.D - used), ((0, 0), (used, 0)))
    found, depths = _deep_holes(attempt, core, _LAYERING.most_sites // len(directions))
    # The core leans as far as its own closest pairs allow.
    own = np.tril(core[0] @ core[0].T, -1).max()
    lean = -directions.sum(axis=0)
    lean *= math.sqrt(max(aim - own, 0) / (1 - own)) / max(float(np.linalg.norm(lean)), 1)
    radius = math.sqrt(1 - lean @ lean)
    # Each hole rises along each direction until its cosine with the core is the aim.
    across, along = radius * depths, (directions @ lean)[:, None]
    rise = np.arccos((aim / np.hypot(across, along)).clip(-1, 1)) + np.arctan2(along, across)
    rise = rise.clip(0)[:, :, None]
    sites = np.vstack([*(np.cos(rise) * found + np.sin(rise) * directions[:, None]), directions])
    if len(sites) < 2 * count:
        return None
    threshold = yielding(attempt, aim, attempt.log_uniform(*_LAYERING.softness)).threshold
    chosen = least_crowded(attempt, sites, count, threshold, attempt.log_uniform(*_LAYERING.swaps))
    return np.vstack([radius * core[0] + lean, sites[chosen]])[None]


def _directions(attempt: Attempt, free: int) -> Array:
    """Where the clusters lie, as unit rows in the free dimensions."""
    rng, axes = attempt.rng, np.vstack([np.eye(free), -np.eye(free)])
    if (chance := rng.random()) < _LAYERING.axes_chance:
        return axes[:free]
    if chance < 1 - _LAYERING.random_chance or free == 1:
        return axes[: rng.integers(1, 2 * free + 1)]
    count = free + rng.integers(1, _LAYERING.most_random_directions)
    rows = rng.standard_normal((count, free))
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


def _deep_holes(attempt: Attempt, core: Array, most: int) -> tuple[Array, Array]:
    """Distinct holes in the core's own span, and each one's largest cosine with the core."""
    n = core.shape[1]
    found = holes(attempt, core, min(_LAYERING.probes_per_member * n, _LAYERING.most_probes))[0]
    depths = (found @ core[0].T).max(axis=1)
    order = np.argsort(depths)
    rough = found[order].astype(np.float32)
    is_first = (rough @ rough.T > _LAYERING.same_hole).argmax(axis=1) == np.arange(len(rough))
    pairs = len(found) * (n + len(found) / 2)
    attempt.budget.spend(KERNEL_CALL + pairs * attempt.landscape.costs.pair_in_strip)
    return found[order[is_first][:most]], depths[order[is_first][:most]]
