"""Writing a packing in the format that a file's name implies."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from gpkg import _checks
from gpkg._geometry.spaces import Space
from gpkg._types import Array

if TYPE_CHECKING:
    import xarray


def check_output(
    path: str | os.PathLike[str], space: Space, N: int, format: str | None = None
) -> str:
    """The format in which N members would be written there. Refuses what cannot be written."""
    file = _checks.output_path(path)
    if format is None and Path(file).suffix.lower() != ".nc":
        raise ValueError(f"the output's name must end in .nc, got '{file.name}'. Rename it.")
    return _checks.choice("format", format or "netcdf", ["netcdf"])


def write_packing(
    path: str | os.PathLike[str],
    space: Space,
    bases: Array,
    to_dataset: Callable[[], "xarray.Dataset"],
    format: str | None = None,
) -> None:
    """Replace the file by the bases (N, d, K), or leave it as it was."""
    from gpkg._formats.netcdf import write_dataset

    check_output(path, space, len(bases), format)
    write_dataset(path, to_dataset())
