"""Regrow a construction of points or real lines under a small subgroup of its own symmetry."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from gpkg._constructions.dispatch import neighbours
from gpkg._constructions.recipe import NominalSeconds, Recipe
from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.small_groups import SymmetricPoints
from gpkg._geometry.spaces import Sphere
from gpkg._groups.automorphisms import Code, orbit_leaders
from gpkg._groups.matrices import block_diagonal
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start
from gpkg._search.operators.orbit_growth import has_orbit_walks, useful_group
from gpkg._search.operators.orbit_race import Seed, race_orbits
from gpkg._search.operators.racing import affordable, origin_of

# The symmetries of a larger code take too long to draw. So many codes are kept.
_LARGEST_CODE, _KEPT = 1200, 64


@dataclass(frozen=True, eq=False, kw_only=True)
class InheritedGroup(Start):
    """The walk drops orbits of the construction, and adds others in its holes."""

    name: str = "inherited group"
    stamina: float = 12.0
    begins: float = 0.03
    is_patient = True
    # A neighbour's rank is a uniform share of their number, to this power.
    rank_power: float = 3.0
    # With this chance the walk begins with all of its orbits, and else with a random share.
    whole_chance: float = 0.6
    # What a generator does to each axis that the construction leaves free.
    signs: tuple[float, ...] = (1.0, 1.0, -1.0)

    def supports(self, landscape: Landscape) -> bool:
        has_real_vectors = landscape.space.K == landscape.parts == 1
        return has_real_vectors and has_orbit_walks(landscape) and bool(_codes(landscape))

    def run(self, attempt: Attempt) -> Candidate | None:
        near = affordable(_codes(attempt.landscape), attempt)
        return race_orbits(attempt, partial(self._seed, attempt, near)) if near else None

    def _seed(self, attempt: Attempt, near: list[Recipe]) -> Seed | None:
        landscape, rng = attempt.landscape, attempt.rng
        recipe = near[int(len(near) * rng.random() ** self.rank_power)]
        code, free = _code(recipe), landscape.D - recipe.space.d
        attempt.budget.spend(landscape.costs.drawing_subgroup(len(code.points)))
        permutations = code.subgroup(rng)
        generators = [
            block_diagonal([code.matrix(each), np.diag(rng.choice(self.signs, free))])
            for each in permutations
        ]
        while (matrices := useful_group(attempt, generators)) is None:
            if len(generators) < 2:
                return None
            del generators[-1], permutations[-1]
        # A line's two ends are one member. For points this is the identity.
        ends = np.roll(np.arange(len(code.points)), recipe.size)
        leaders = rng.permutation(orbit_leaders([*permutations, ends]))
        share = 1 if rng.random() < self.whole_chance else rng.random()
        points = code.points[leaders[: max(int(share * len(leaders)), 1)]]
        padded = np.pad(points, ((0, 0), (0, free)))
        return Seed(SymmetricPoints(matrices, padded[None]), origin_of(recipe))


def _codes(landscape: Landscape) -> list[Recipe]:
    near = neighbours(landscape.space, landscape.N)
    most = _LARGEST_CODE if isinstance(landscape.space, Sphere) else _LARGEST_CODE // 2
    return [each for each in near if each.space.d <= landscape.D and each.size <= most]


@lru_cache(maxsize=_KEPT)
def _code(recipe: Recipe) -> Code:
    bases = recipe.build(NominalSeconds())
    assert bases is not None  # no real neighbour comes from a search
    points = bases[:, :, 0]
    return Code(points if isinstance(recipe.space, Sphere) else np.vstack([points, -points]))
