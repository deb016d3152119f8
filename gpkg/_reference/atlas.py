"""Looking up a packing in the archive that ships with gpkg."""

from functools import cache
from pathlib import Path

from gpkg._archive.archive import Archive
from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._metrics.names import resolve_metric
from gpkg._packing.packing import Packing

# An ordinary archive, which `gpkg.Archive` and xarray open.
PATH = Path(__file__).parent / "atlas.nc"


def lookup(space: Space, N: int, metric: Metric | str | None = None) -> Packing:
    """The stored packing of one cell of the paper's tables. `KeyError` if the atlas lacks it.

    Args:
        space: A `Grassmannian` or a `Sphere`.
        N: The number of members.
        metric: A `Metric` or its name. Lines and points are served under any metric.

    Examples:
        >>> icosahedron = gpkg.atlas.lookup(gpkg.Sphere(3), 12)
        >>> print(np.degrees(icosahedron.diameter).round(3), icosahedron.optimal)
        63.435 True
    """
    metric = resolve_metric(space, metric)
    if space.K > 1:
        return _archive().lookup(space, N, metric)
    # With a single angle between members, every metric has the same best packing.
    stored = _archive().lookup(space, N)
    return Packing(space, stored.bases, metric, stored.provenance)


@cache
def _archive() -> Archive:
    return Archive(PATH)
