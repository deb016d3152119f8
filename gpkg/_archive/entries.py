"""What an archive holds for one cell, and the rule that a cell never gets worse."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpkg._geometry.spaces import Space, space_from_label, space_label
from gpkg._metrics.base import Metric
from gpkg._packing.packing import Packing
from gpkg._packing.problem import Problem
from gpkg._packing.provenance import provenance_from_json, provenance_to_json
from gpkg._types import Array


class Cell(NamedTuple):
    """The labels of one problem. `field` is "real", "complex" or "sphere"."""

    field: str
    metric: str
    K: int
    d: int
    N: int

    @classmethod
    def of(cls, problem: Problem) -> "Cell":
        space = problem.space
        return cls(space_label(space), problem.metric.name, space.K, space.d, problem.N)

    def __str__(self) -> str:
        return f"{self.field} {self.metric} K={self.K} d={self.d} N={self.N}"

    @property
    def space(self) -> Space:
        return space_from_label(self.field, self.K, self.d)

    @property
    def size(self) -> int:
        """How many real numbers the bases take."""
        return self.N * self.d * self.K * (2 if self.field == "complex" else 1)


@dataclass(frozen=True, eq=False)
class Entry:
    """A packing in stored form, which can be copied and compared without its metric.

    `numbers` are the bases as a flat real array, and `provenance` is JSON. `runs` describes
    every run that has finished the cell, whether or not its packing was kept.
    """

    cell: Cell
    numbers: Array
    diameter: float
    bounds: Mapping[str, float]
    provenance: str
    runs: frozenset[str]

    @classmethod
    def of(cls, packing: Packing, run: str | None = None) -> "Entry":
        return cls(
            Cell.of(packing.problem),
            packing.bases.ravel().view(np.float64),
            packing.diameter,
            dict(packing.bounds),
            provenance_to_json(packing.provenance),
            frozenset(() if run is None else (run,)),
        )

    @property
    def bases(self) -> Array:
        """The numbers as an array (N, d, K)."""
        return self.numbers.view(self.cell.space.dtype).reshape(-1, self.cell.d, self.cell.K)

    def to_packing(self, metric: Metric | None = None) -> Packing:
        """The packing, measured afresh. A metric that is not built in must be given."""
        provenance = provenance_from_json(self.provenance)
        return Packing(self.cell.space, self.bases, metric or self.cell.metric, provenance)


def keep_better(entries: dict[Cell, Entry], new: Entry) -> bool:
    """Keep the better packing of the cell, and the runs of both. Say if anything changed."""
    old = entries.get(new.cell)
    if old is None:
        entries[new.cell] = new
        return True
    # On a tie the old one stays, unless no finished run stands behind it.
    is_better = (new.diameter, bool(new.runs)) > (old.diameter, bool(old.runs))
    if not is_better and new.runs <= old.runs:
        return False
    entries[new.cell] = replace(new if is_better else old, runs=old.runs | new.runs)
    return True
