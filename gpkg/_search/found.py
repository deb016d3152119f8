"""A solution, and the account of where it came from."""

from typing import Any, NamedTuple

from gpkg._types import Array

_CONSTRUCTION = "construction"


class Found(NamedTuple):
    """The bases (N, d, K) of a solution, the start that they descend from, and the jobs run."""

    bases: Array
    origin: str
    jobs: int = 0
    notes: tuple[str, ...] = ()

    def details(self) -> dict[str, Any]:
        """What a result's provenance records of it."""
        start, _, chain = self.origin.partition(": ")
        named = {_CONSTRUCTION: chain} if chain else {}
        return {"winning_start": start, **named, "attempts": self.jobs}


def is_constructed(origin: str) -> bool:
    """Whether a candidate of this origin descends from a construction."""
    return origin.startswith(from_construction(""))


def from_construction(chain: str) -> str:
    """The origin of whatever descends from this construction."""
    return f"{_CONSTRUCTION}: {chain}"
