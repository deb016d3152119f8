"""A race among small groups: each walks among unions of its orbits, and the winner is released."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import descend
from gpkg._descent.resizing import resized
from gpkg._descent.schedule import Schedule, ranking
from gpkg._descent.small_groups import SmallGroup, SymmetricPoints
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.growing import yielding
from gpkg._search.operators.orbit_walk import OrbitWalk, Relaxed
from gpkg._search.operators.release import members_of


@dataclass(frozen=True)
class _Race:
    softness: tuple[float, float] = (0.1, 0.6)
    # Most draws give a group of a useful order, but in some spaces hardly any do.
    entrants: int = 9
    most_draws: int = 40
    # Each entrant's moves in each heat. The field then shrinks by this factor, and at last so does
    # the smoothing.
    heats: tuple[int, ...] = (1, 3, 8)
    narrowing: int = 3
    # Entering and the heats divide this share of the job's budget evenly. The winner's symmetric
    # descent may take that share of the rest.
    racing: float = 0.75
    ranking: float = 0.3
    # The winner is released unless it trails the best by more than this softness.
    margin: float = 0.03
    # Only a change of size calls for a soft release, in which the structure may melt.
    same_size: tuple[float, float] = (0.003, 0.05)
    other_size: tuple[float, float] = (0.02, 0.2)
    # As a share of the smoothing. It gets the points off a symmetric saddle.
    nudge: float = 0.1
    most_steps: int = 200


_RACE = _Race()


class Seed(NamedTuple):
    """The orbits that a walk begins with, and the origin of what comes of them."""

    points: SymmetricPoints
    origin: str


class _Entrant(NamedTuple):
    union: Relaxed
    walk: OrbitWalk
    origin: str


def race_orbits(attempt: Attempt, draw: Callable[[], Seed | None]) -> Candidate | None:
    """The winner among seeds from `draw`, which may fail."""
    attempt = replace(attempt, best=min(attempt.best, 1))
    budget, softness = attempt.budget, attempt.log_uniform(*_RACE.softness)
    parts = len(_RACE.heats) + 1
    ends = [budget.left * (1 - _RACE.racing * k / parts) for k in range(1, parts + 1)]
    if not (field := _field(attempt, draw, yielding(attempt, attempt.best, softness), ends[0])):
        return None
    for moves, end in zip(_RACE.heats, ends[1:], strict=True):
        for lane in list(range(len(field))) * moves:
            if budget.left > end:
                union, walk, origin = field[lane]
                field[lane] = _Entrant(walk.improved(union), walk, origin)
        field = sorted(field, key=lambda e: e.union.promise)[: -(-len(field) // _RACE.narrowing)]
    return _released(attempt, field[0], softness / _RACE.narrowing)


def _field(
    attempt: Attempt, draw: Callable[[], Seed | None], schedule: Schedule, end: float
) -> list[_Entrant]:
    field: list[_Entrant] = []
    for _ in range(_RACE.most_draws):
        if len(field) == _RACE.entrants or attempt.budget.left < end:
            break
        if (seed := draw()) is not None:
            group = SmallGroup(attempt.landscape, seed.points.matrices, attempt.rng)
            walk = OrbitWalk(attempt, group, schedule)
            if (union := walk.begun(seed.points.representatives)) is not None:
                field.append(_Entrant(union, walk, seed.origin))
    return field


def _released(attempt: Attempt, winner: _Entrant, softness: float) -> Candidate | None:
    (union, walk, origin), landscape, budget = winner, attempt.landscape, attempt.budget
    points, arrangement = union.representatives.copy(), walk.group.arrangement(union.orbits)
    schedule = ranking(yielding(attempt, union.estimate, softness))
    estimate = descend(
        landscape, points, schedule, budget, arrangement=arrangement, share=_RACE.ranking
    )
    margin = attempt.best - yielding(attempt, attempt.best, _RACE.margin).threshold
    if min(walk.promise(estimate, union.size), estimate) > attempt.best + margin:
        return None
    members = resized(landscape, members_of(arrangement, points), attempt.rng, budget)
    level = min(estimate, attempt.best)
    softnesses = _RACE.same_size if union.size == landscape.N else _RACE.other_size
    schedule = yielding(attempt, level, attempt.log_uniform(*softnesses))
    members = landscape.perturbed(members, _RACE.nudge * (level - schedule.threshold), attempt.rng)
    child = attempt.settle(members, replace(schedule, most_steps=_RACE.most_steps), origin)
    return child and replace(child, symmetry=SymmetricPoints(walk.group.matrices, points))
