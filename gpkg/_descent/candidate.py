"""A local optimum that a descent has found."""

from dataclasses import dataclass

from gpkg._descent.orbit_types import OrbitTypes
from gpkg._descent.small_groups import SymmetricPoints
from gpkg._types import Array


@dataclass(frozen=True, eq=False)
class Candidate:
    """Points, with their `largest` overlap and the `estimate` of it after polishing."""

    points: Array
    estimate: float
    largest: float
    # The kind of start that it descends from, and that start's symmetry if it had one.
    origin: str
    symmetry: OrbitTypes | SymmetricPoints | None = None
    polished: bool = False
