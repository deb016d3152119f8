"""A walk among unions of orbits: crowded orbits leave, and new ones grow in the holes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpkg._descent import costs
from gpkg._descent.descent import relax
from gpkg._descent.schedule import Schedule
from gpkg._descent.small_groups import Orbit, SmallGroup
from gpkg._groups.matrices import pick
from gpkg._kernels.merging import NEARLY_ITSELF
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.growing import excesses, probed
from gpkg._search.operators.release import members_of
from gpkg._types import Array


@dataclass(frozen=True)
class _Walk:
    # The steps in which the members give way. A move that ends within this share of the smoothing
    # of where it began gets as many again.
    steps: int = 30
    hopeful: float = 0.1
    # With this chance a move perturbs all orbits, by such a share of the minimum distance.
    perturbing_chance: float = 0.25
    strengths: tuple[float, float] = (0.4, 1.0)
    # Half of the other moves begin by dropping so many orbits, and half by adding some.
    leaving: tuple[int, ...] = (1, 1, 2, 3)
    # Probes beyond two for each new orbit.
    probes: int = 20
    # A hole merges with those of its images that lie this share of the way from contact to itself.
    nearness: tuple[float, float] = (0.3, 0.8)
    # Holes and orbits are judged with up to this much noise, so that repeated moves differ.
    luck: float = 0.7
    # An orbit that has twice the members that are wanted counts as this share more crowded.
    overshooting: float = 0.2
    # A move ends with about this share of the members more or less than it should have.
    spread: float = 0.005
    # The guess at what other sizes are worth, as multiples of the change at equal density: a good
    # structure has few holes, and stays rigid when members go.
    adding: float = 1.2
    dropping: float = 0.35


_WALK = _Walk()
# Keeps luck and size in play among holes that feel nothing.
_LEAST_LOAD = 1e-12


class Relaxed(NamedTuple):
    """A union of orbits. The `promise` is its `estimate`, corrected for its size."""

    promise: float
    estimate: float
    representatives: Array
    orbits: Sequence[Orbit]
    members: Array

    @property
    def size(self) -> int:
        return int(self.members.shape[1])


@dataclass(frozen=True)
class OrbitWalk:
    """Moves on the first stage of a schedule, towards unions of about the problem's size."""

    attempt: Attempt
    group: SmallGroup
    schedule: Schedule

    def begun(self, points: Array) -> Relaxed | None:
        """The orbits of the points, brought to about the size. None if those cannot be traced."""
        if (orbits := self.group.orbits(points, self.attempt.budget)) is None:
            return None
        union, N = self._relaxed(points, orbits, _WALK.steps // 4), self.attempt.landscape.N
        return self._filled(self._thinned(union, N), N)

    def improved(self, union: Relaxed) -> Relaxed:
        """The better of the union and of where one move takes it."""
        moved = self._moved(union)
        if moved.promise < union.promise + _WALK.hopeful * (self.schedule.smoothing or 0):
            moved = self._relaxed(moved.representatives, moved.orbits)
        return moved if moved.promise < union.promise else union

    def promise(self, estimate: float, size: int) -> float:
        """A guess at what the estimate of so many members becomes at the problem's size."""
        landscape = self.attempt.landscape
        lack = 1 - size / landscape.N
        slope = _WALK.adding if lack > 0 else _WALK.dropping
        return estimate + slope * lack * 2 * (1 - estimate) / landscape.dimension

    def _moved(self, union: Relaxed) -> Relaxed:
        rng = self.attempt.rng
        if rng.random() < _WALK.perturbing_chance:
            return self._relaxed(self._perturbed(union), union.orbits, 2 * _WALK.steps)
        wanted = round(self.attempt.landscape.N * (1 + _WALK.spread * rng.standard_normal()))
        if rng.random() < 0.5:
            leaving = self._by_stress(union)[: pick(rng, _WALK.leaving)]
            return self._filled(self._without(union, leaving), wanted)
        crowded = self._filled(union, union.size + 1 + int(rng.integers(self.group.order)))
        return self._filled(self._thinned(crowded, wanted), wanted)

    def _relaxed(self, points: Array, orbits: Sequence[Orbit], steps: int = _WALK.steps) -> Relaxed:
        landscape, budget = self.attempt.landscape, self.attempt.budget
        points, arrangement = np.array(points, order="C"), self.group.arrangement(orbits)
        schedule = replace(self.schedule, most_steps=steps)
        estimate = relax(landscape, points, schedule, budget, arrangement)
        members = members_of(arrangement, points)
        budget.spend(costs.ARRANGING_UNION)
        return Relaxed(self.promise(estimate, members.shape[1]), estimate, points, orbits, members)

    def _perturbed(self, union: Relaxed) -> Array:
        landscape, rng = self.attempt.landscape, self.attempt.rng
        deviation = rng.uniform(*_WALK.strengths) * math.sqrt(
            2 * (1 - self.schedule.threshold) / landscape.D
        )
        shifts = deviation * rng.standard_normal(union.representatives.shape)
        for r, orbit in enumerate(union.orbits):
            if orbit.projector is not None:
                shifts[:, r] = (orbit.projector @ shifts[:, r].ravel()).reshape(len(shifts), -1)
        return landscape.retracted(union.representatives + shifts)

    def _by_stress(self, union: Relaxed) -> Array:
        """The orbits' indices, roughly from the most crowded on."""
        attempt, threshold = self.attempt, self.schedule.threshold
        terms = excesses(attempt, union.representatives, union.members, threshold)
        np.fill_diagonal(terms, 0)
        return np.argsort(-terms.sum(axis=1) * attempt.rng.uniform(1, 1 + _WALK.luck, len(terms)))

    def _without(self, union: Relaxed, leaving: Sequence[int] | Array) -> Relaxed:
        kept = [r for r in range(len(union.orbits)) if r not in leaving]
        if not 0 < len(kept) < len(union.orbits):
            return union
        orbits = [union.orbits[r] for r in kept]
        return self._relaxed(union.representatives[:, kept], orbits, _WALK.steps // 2)

    def _thinned(self, union: Relaxed, wanted: int) -> Relaxed:
        """Less as many crowded orbits as leave the members that are wanted."""
        surplus, leaving = union.size - wanted, []
        for r in self._by_stress(union) if surplus > 0 else ():
            if union.orbits[r].size <= surplus:
                surplus -= union.orbits[r].size
                leaving.append(r)
        return self._without(union, leaving)

    def _filled(self, union: Relaxed, wanted: int) -> Relaxed:
        """With orbits in the roomiest holes, until it has the members that are wanted."""
        attempt, group, lack = self.attempt, self.group, wanted - union.size
        if lack <= 0:
            return union
        threshold = self.schedule.threshold
        near = threshold + attempt.rng.uniform(*_WALK.nearness) * (1 - threshold)
        holes = probed(attempt, union.members, _WALK.probes + 2 * lack // group.order)
        sites, own = group.merged(holes, near, attempt.budget)
        repeats = (own > NEARLY_ITSELF).sum(axis=1)
        terms = np.where(own > NEARLY_ITSELF, 0, np.maximum(own - threshold, 0) ** 2)
        load = excesses(attempt, sites, union.members, threshold).sum(axis=1) + _LEAST_LOAD
        load += terms.sum(axis=1) / (2 * repeats)
        luck = attempt.rng.uniform(1, 1 + _WALK.luck, len(load))
        chosen, orbits = [], list(union.orbits)
        while lack > 0 and load.min() < np.inf:
            overshoot = np.maximum(group.order / lack / repeats - 1, 0)
            site = int((load * luck * (1 + _WALK.overshooting * overshoot)).argmin())
            load[site] = np.inf
            if (orbit := group.orbit(sites[:, site], own[site], attempt.budget)) is not None:
                chosen.append(site)
                orbits.append(orbit)
                if (lack := lack - orbit.size) > 0:
                    felt = excesses(attempt, sites, group.images(sites[:, site]), threshold)
                    load += felt.sum(axis=1) / repeats[site]
        points = np.concatenate([union.representatives, sites[:, chosen]], axis=1)
        return self._relaxed(points, orbits)
