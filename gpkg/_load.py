"""From a file to a packing."""

import os
from pathlib import Path

from gpkg._formats.netcdf import read_dataset
from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._result.dataset import FORMAT, FORMAT_VERSION, from_dataset
from gpkg._result.packing import Packing


def load(
    path: str | os.PathLike[str], space: Space | None = None, metric: Metric | str | None = None
) -> Packing:
    """Read a packing from a file."""
    dataset = read_dataset(Path(path).expanduser(), FORMAT, FORMAT_VERSION)
    found, bases, name, provenance, history = from_dataset(dataset)
    if space not in (None, found):
        raise ValueError(f"'{path}' holds members of {found}, not of {space}. Leave the space out.")
    return Packing(found, bases, metric or name, provenance, history)
