"""Sorting packings into classes of equivalent ones."""

from dataclasses import dataclass, field
from typing import NamedTuple

from gpkg._analysis.symmetry.api import equivalent
from gpkg._analysis.symmetry.results import Equivalence
from gpkg._packing.packing import Packing


class Placement(NamedTuple):
    """A class, counted from 1, the name of its first packing, and the map onto that one."""

    number: int
    first: str
    evidence: Equivalence | None


@dataclass
class Classes:
    """The classes so far, each with the names of its packings. The options are `equivalent`'s."""

    antiunitary: bool
    rattlers: bool
    tolerance: float
    time_limit: float | None
    names: list[list[str]] = field(default_factory=list)
    _firsts: list[Packing] = field(default_factory=list)

    def add(self, name: str, packing: Packing) -> Placement:
        """Find the packing's class, or open one. If that is in doubt, raise and do neither."""
        doubt = None
        for number, (names, first) in enumerate(zip(self.names, self._firsts, strict=True), 1):
            try:
                evidence = equivalent(
                    packing,
                    first,
                    antiunitary=self.antiunitary,
                    rattlers=self.rattlers,
                    tolerance=self.tolerance,
                    time_limit=self.time_limit,
                )
            except (TimeoutError, ValueError) as error:
                doubt = type(error)(f"against {names[0]}, {error}")
                continue
            if evidence:
                names.append(name)
                return Placement(number, names[0], evidence)
        if doubt is not None:
            raise doubt
        self.names.append([name])
        self._firsts.append(packing)
        return Placement(len(self.names), name, None)
