"""Writing a packing in the format that a file's name implies."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING

from gpkg import _checks
from gpkg._formats import description, text_writers
from gpkg._formats.atomic import write_atomically
from gpkg._geometry.spaces import Space, Sphere, space_label
from gpkg._types import Array

if TYPE_CHECKING:
    import xarray

_SUFFIXES = MappingProxyType(
    {
        ".nc": "netcdf",
        ".mat": "matlab",
        ".npy": "npy",
        ".npz": "npz",
        ".csv": "csv",
        ".tsv": "tsv",
        ".txt": "text",
        ".dat": "text",
        ".wl": "mathematica",
    }
)
_PUBLIC_TABLES = ("game-of-sloanes", "sloane", "cohn")
_FORMATS = (*dict.fromkeys(_SUFFIXES.values()), "matlab-7.3", *_PUBLIC_TABLES)
# The separator, and the letter for √−1.
_TABLES = MappingProxyType(
    {"text": (" ", "j"), "csv": (",", "i"), "tsv": ("\t", "i"), "cohn": (",", "i")}
)


def check_output(
    path: str | os.PathLike[str], space: Space, N: int, format: str | None = None
) -> str:
    """The format in which N members would be written there. Refuses what cannot be written."""
    file = _checks.output_path(path)
    if file.exists():
        from gpkg._formats.netcdf import check_replaceable  # slow to import, and seldom needed

        check_replaceable(file)
    format = _implied_format(file) if format is None else _checks.choice("format", format, _FORMATS)
    if format == "game-of-sloanes":
        _check_submission(file.name, space, N)
    elif format in _PUBLIC_TABLES and space.is_complex:
        raise ValueError(
            f"the {format} format holds real members, and those of {space} are complex. "
            "Choose another name or format, such as packing.txt."
        )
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
    if format == "netcdf":
        from gpkg._formats.netcdf import write_dataset

        write_dataset(path, to_dataset())
    else:
        write_atomically(path, _content(format, Path(path).name, space, bases))


def _content(format: str, name: str, space: Space, bases: Array) -> bytes:
    words = description.members_in_words(space_label(space), space.K, space.d, len(bases))
    if format in _TABLES:
        return text_writers.table_text(bases, words, *_TABLES[format]).encode()
    if format in _PUBLIC_TABLES:
        return text_writers.list_text(
            bases if format == "sloane" else bases.astype(complex)
        ).encode()
    if format == "mathematica":
        return text_writers.mathematica_text(bases, words).encode()
    if format in ("npy", "npz"):
        from gpkg._formats.numpy_files import npy_bytes, npz_bytes

        return npy_bytes(bases) if format == "npy" else npz_bytes(bases, words)
    from gpkg._formats.hdf5 import matlab_73_bytes
    from gpkg._formats.matlab import matlab_bytes

    variable = "Cbest" if name.lower().startswith("cbest") else "bases"  # as grassbox expects
    to_bytes = matlab_bytes if format == "matlab" else matlab_73_bytes
    return to_bytes(variable, bases.transpose(1, 2, 0), words)


def _implied_format(file: Path) -> str:
    suffix, named = file.suffix.lower(), description.from_name(file.name)
    table = named.format if named and (suffix == ".txt" or suffix[1:].isdecimal()) else None
    if table in ("sloane", "cohn") or (table and re.match(r"(?i)[0-9]+x[0-9]+_", file.name)):
        return table
    if suffix not in _SUFFIXES:
        raise ValueError(
            f"the output's name must end in one of {', '.join(_SUFFIXES)}; got '{file.name}'. "
            "Rename it, or name the format."
        )
    return _SUFFIXES[suffix]


def _check_submission(name: str, space: Space, N: int) -> None:
    if space.K > 1 or isinstance(space, Sphere):
        raise ValueError(
            f"the Game of Sloanes takes lines, and members of {space} are not. "
            "Choose another name or format, such as packing.txt."
        )
    if not re.fullmatch(rf"{space.d}x{N}_[A-Za-z]{{3,4}}\.txt", name):
        raise ValueError(
            f"a file for the Game of Sloanes must be named by d, N and three or four letters for "
            f"its creator, got '{name}'. Name it like {space.d}x{N}_abc.txt."
        )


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
