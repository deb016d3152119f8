"""Writing a packing in the format that a file's name implies."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from gpkg import _checks
from gpkg._formats import description, registry
from gpkg._formats.atomic import write_atomically
from gpkg._formats.output import Output
from gpkg._geometry.spaces import Space, space_label
from gpkg._types import Array

if TYPE_CHECKING:
    import xarray


def check_output(
    path: str | os.PathLike[str], space: Space, N: int, format: str | None = None
) -> str:
    """The format in which N members would be written there. Refuses what cannot be written."""
    file = _checks.output_path(path)
    if file.exists():
        from gpkg._formats.netcdf import check_replaceable  # slow to import, and seldom needed

        check_replaceable(file)
    if format is None:
        format = _implied_format(file)
    unit = registry.formats()[_checks.choice("format", format, registry.WRITTEN)]
    if not unit.holds(space):
        raise ValueError(
            f"the {format} format cannot hold members of {space}. "
            "Choose another name or format, such as packing.txt."
        )
    unit.check_name(file.name, space, N)
    if format != "netcdf":
        _check_name(file.name, space, N, format)
    return format


def write_packing(
    path: str | os.PathLike[str],
    space: Space,
    bases: Array,
    to_dataset: Callable[[], "xarray.Dataset"],
    format: str | None = None,
) -> None:
    """Replace the file by the bases (N, d, K), or leave it as it was."""
    format = check_output(path, space, len(bases), format)
    write = registry.formats()[format].write
    assert write is not None
    write_atomically(path, write(Output(Path(path).name, space, bases, to_dataset)))


def _implied_format(file: Path) -> str:
    formats = registry.formats()
    by_suffix = {suffix: name for name, unit in formats.items() for suffix in unit.suffixes}
    claimants = (name for name, unit in formats.items() if unit.claims(file.name))
    format = next(claimants, by_suffix.get(file.suffix.lower()))
    if format is None:
        raise ValueError(
            f"the output's name must end in one of {', '.join(by_suffix)}; got '{file.name}'. "
            "Rename it, or name the format."
        )
    return format


def _check_name(name: str, space: Space, N: int, format: str) -> None:
    """Refuse a name from which the file would be read as something else."""
    named = description.from_name(name)
    if named is None or (named.format == "game-of-sloanes" and format != "sloane"):
        return
    if not (named.has_sizes_of(space) and named.N == N and named.label == space_label(space)):
        words = description.members_in_words(space_label(space), space.K, space.d, N)
        raise ValueError(
            f"a file's name must not misstate it, but '{name}' stands for {named} and the packing "
            f"has {words}. Choose another name."
        )
