"""A local optimum that the search has found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from gpkg._types import Array

if TYPE_CHECKING:
    from gpkg._descent.orbit_types import Catalogue


@dataclass(frozen=True, eq=False)
class Candidate:
    """Points, with their largest overlap `top` and the `estimate` of it after polishing."""

    points: Array
    estimate: float
    top: float
    # The kind of start that it descends from, and that start's symmetry if it had one.
    origin: str
    catalogue: "Catalogue | None" = None
    polished: bool = False
