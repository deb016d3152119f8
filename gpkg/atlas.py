"""Our best packing for each of the 417 cells in the tables of the paper (arXiv:0709.0535).

Solvers never read it. `gpkg atlas --rebuild` makes it.
"""

from functools import cache
from pathlib import Path

from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._metrics.names import resolve_metric
from gpkg._reference.paper import PaperCell, paper_cells
from gpkg._result.packing import Packing
from gpkg._sweep.archive import Archive

__all__ = ["PATH", "PaperCell", "lookup", "paper_cells"]

# An ordinary archive, which `gpkg.Archive` and xarray open.
PATH = Path(__file__).parent / "_reference" / "atlas.nc"


def lookup(space: Space, N: int, metric: Metric | str | None = None) -> Packing:
    """The stored packing of N members of the space. KeyError if the atlas lacks the cell."""
    metric = resolve_metric(space, metric)
    if space.K > 1:
        return _archive().lookup(space, N, metric)
    # With a single angle between members, every metric has the same best packing.
    stored = _archive().lookup(space, N)
    return Packing(space, stored.bases, metric, stored.provenance)


@cache
def _archive() -> Archive:
    return Archive(PATH)
