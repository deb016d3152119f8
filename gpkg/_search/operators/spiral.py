"""Start a crowded surface from a spiral, which is nearly a hexagonal lattice everywhere."""

import math
from dataclasses import dataclass

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.schedule import Schedule
from gpkg._geometry.spaces import Sphere
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Start

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True, eq=False, kw_only=True)
class Spiral(Start):
    """Random points would freeze into many small grains, and the seams between them waste room."""

    name: str = "spiral"
    prior: float = 0.3
    is_patient = True
    fewest_members: int = 2000

    def supports(self, landscape: Landscape) -> bool:
        is_surface = landscape.space.dimension == 2 and landscape.space.K == 1
        return is_surface and landscape.is_rotation_invariant and self.fewest_members <= landscape.N

    def run(self, attempt: Attempt) -> Candidate | None:
        landscape, space, n = attempt.landscape, attempt.landscape.space, attempt.landscape.N
        share = (np.arange(n) + attempt.rng.uniform(0.3, 0.7)) / n
        turns = np.exp(1j * _GOLDEN_ANGLE * np.arange(n))
        if space.is_complex:
            members = np.stack([np.sqrt(1 - share), np.sqrt(share) * turns], axis=1)
        else:
            heights = 1 - (2 if isinstance(space, Sphere) else 1) * share
            around = np.sqrt(1 - heights**2) * turns
            members = np.stack([around.real, around.imag, heights], axis=1)
        points = landscape.to_points(members[..., None])
        return attempt.settle(points, Schedule(landscape.base_threshold), self.name)
