"""Annealing and simmering under a small symmetry.

With a group of order m the local optima spread √m times as widely, so the best of a few lies
deeper. That gain is lost if many members are near their own images. An element of order 2 has
large fixed sets, and a balanced turn of odd order has the smallest.
"""

from dataclasses import dataclass, replace

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.orbit_types import OrbitTypes
from gpkg._descent.scales import span
from gpkg._descent.small_groups import SmallGroup, SymmetricPoints
from gpkg._groups.cyclic import balanced_turn
from gpkg._groups.request import Request
from gpkg._kernels.energy import Arrangement
from gpkg._search.operators.annealing import Annealing
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.orbit_growth import has_orbit_walks
from gpkg._search.operators.release import members_of, release
from gpkg._search.operators.simmering import Simmering
from gpkg._types import Array

# How often each order wins, and by what factor less for each member that it must leave fixed.
_ORDERS, _FOR_EACH_FIXED = {3: 1.0, 5: 0.6, 7: 0.3}, 0.3
# Fewer orbits need no heat.
_FEWEST_ORBITS = 6
# The most that a release is likely to gain, as a share of the span.
_RELEASE_GAIN = 0.004


def order_weights(N: int) -> dict[int, float]:
    """The orders that suit N members, and how well."""
    orders = (order for order in _ORDERS if _FEWEST_ORBITS * order <= N)
    return {order: _ORDERS[order] * _FOR_EACH_FIXED ** (N % order) for order in orders}


@dataclass(frozen=True, eq=False, kw_only=True)
class SymmetricAnnealing(Annealing):
    name: str = "symmetric annealing"
    prior: float = 9.0
    stamina: float = 5.0
    begins: float = 0.02
    # Each point carries the energy of its whole orbit, and fewer points order sooner.
    hottest: float = 1.0
    steps: tuple[float, float] = (500, 3500)
    softness: tuple[float, float] = (0.1, 0.45)
    gentle_power: int = 8

    def supports(self, landscape: Landscape) -> bool:
        return _has_room(landscape) and super().supports(landscape)

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape, rng, N = attempt.landscape, attempt.rng, attempt.landscape.N
        orders, weights = map(np.array, zip(*order_weights(N).items(), strict=True))
        order = int(rng.choice(orders, p=weights / weights.sum()))
        turn = balanced_turn(Request(landscape.space.is_complex, landscape.space.d, N), order, rng)
        orbits = OrbitTypes(landscape, [turn], N, rng, attempt.budget)
        if (union := orbits.freest_union(N, rng)) is None:
            return None
        arrangement, points = orbits.arrange(landscape, union, rng)
        found = self._annealed(_within(attempt, arrangement), points)
        powers = np.array([np.linalg.matrix_power(turn, k) for k in range(order)])
        return found and _released(attempt, found, arrangement, powers)


@dataclass(frozen=True, eq=False, kw_only=True)
class SymmetricSimmering(Simmering):
    name: str = "symmetric simmering"
    prior: float = 9.0
    stamina: float = 4.0
    hops: int = 16
    finalists: int = 3
    # Few orbits find their way back to order, so they may come nearer to melting.
    persistence: tuple[float, float] = (0.4, 0.8)
    coldest: float = 0.04

    def supports(self, landscape: Landscape) -> bool:
        return _has_room(landscape) and super().supports(landscape)

    def accepts(self, parent: Candidate) -> bool:
        own = parent.symmetry
        return isinstance(own, SymmetricPoints) and own.representatives.shape[1] >= _FEWEST_ORBITS

    def run(self, attempt: Attempt, parent: Candidate) -> Candidate | None:
        assert isinstance(parent.symmetry, SymmetricPoints)
        matrices, points = parent.symmetry
        group = SmallGroup(attempt.landscape, matrices, attempt.rng)
        orbits = group.orbits(points, attempt.budget)
        if orbits is None or sum(each.size for each in orbits) != attempt.landscape.N:
            return None
        arrangement = group.arrangement(orbits)
        found = super().run(_within(attempt, arrangement), replace(parent, points=points))
        return found and _released(attempt, found, arrangement, matrices)


def _has_room(landscape: Landscape) -> bool:
    return bool(order_weights(landscape.N)) and has_orbit_walks(landscape)


def _within(attempt: Attempt, arrangement: Arrangement) -> Attempt:
    gain = _RELEASE_GAIN * span(attempt.landscape, min(attempt.best, 1))
    return replace(attempt, arrangement=arrangement, cutoff=attempt.cutoff + gain)


def _released(
    attempt: Attempt, found: Candidate, arrangement: Arrangement, matrices: Array
) -> Candidate | None:
    child = release(attempt, members_of(arrangement, found.points), found.estimate, found.origin)
    return child and replace(child, symmetry=SymmetricPoints(matrices, found.points))
