"""Reading the members in a file of any kind. Its content tells the kind, not its name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gpkg._formats import description, variables
from gpkg._formats.interpret import Members, has_fitting_shape, interpret
from gpkg._formats.limits import MOST_BYTES, BadFileError, check_bytes, damage_reported, inflate
from gpkg._formats.stored import Stored
from gpkg._formats.text import read_text
from gpkg._geometry.spaces import Space
from gpkg._types import Array

_HDF5 = b"\x89HDF\r\n\x1a\n"


@contextmanager
def faults_located(path: str | os.PathLike[str]) -> Iterator[None]:
    """Start the message of a ValueError with the file's name."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"'{path}': {error}") from error.__cause__


def read_content(file: Path) -> bytes:
    """The bytes of a file, unpacked if gzip packed them."""
    if file.is_dir():
        raise BadFileError("the input must be a file, and this is a folder. Name a file in it.")
    size = file.stat().st_size
    check_bytes(size)
    with file.open("rb") as stream:
        content = stream.read(size or MOST_BYTES + 1)  # a pipe has no size
    check_bytes(len(content))
    if content.startswith(b"\x1f\x8b"):
        with damage_reported("gzip"):
            content = inflate(content)
    if not content:
        raise BadFileError("a file must hold numbers, but this one is empty. Save it again.")
    return content


def own_format(content: bytes) -> str | None:
    """The format of a file that gpkg wrote as NetCDF, such as "gpkg packing"; else None."""
    if not content.startswith(_HDF5):
        return None
    from gpkg._formats.hdf5 import stated_format

    format = stated_format(content)
    return format if format.startswith("gpkg") else None


def read_members(
    content: bytes, name: str, space: Space | None, order: str | None, variable: str | None
) -> Members:
    """The members in a file with this content and name, which is not one of our NetCDF files."""
    binary = _read_variables(content, name)
    if binary is None:
        if variable is not None:
            raise BadFileError(f"a text file has no variables, got {variable!r}. Leave it out.")
        named = description.from_name(name)
        is_list = named is not None and named.format in ("game-of-sloanes", "sloane")
        return interpret(read_text(content, is_list), name, space, order)
    found, usual_order = binary
    arrays = variables.candidates(found, variable)
    fitting: dict[str, Stored] = {}
    for key, array in arrays.items():
        notes = (f"Read the variable {key}.",) if len(arrays) > 1 else ()
        stored = Stored(array, variables.heading(found), usual_order, notes)
        if len(arrays) == 1:
            return interpret(stored, name, space, order)
        if has_fitting_shape(stored, name, space, order):
            fitting[key] = stored
    if len(fitting) == 1:
        return interpret(fitting.popitem()[1], name, space, order)
    listed = ", ".join(f"{key} {arrays[key].shape}" for key in list(fitting or arrays)[:20])
    raise BadFileError(
        f"a file must have one reading, but this one has several arrays: {listed}. "
        "Choose with variable= (--variable)."
    )


def _read_variables(content: bytes, name: str) -> tuple[dict[str, Array], str] | None:
    """The arrays of a binary file and the usual order of their axes; None for other files."""
    # Each library is slow to import, so only the one that is needed is.
    is_matlab = content.startswith(b"MATLAB") and b"MAT-file" in content[:20]
    if content.startswith(_HDF5) or content.startswith(_HDF5, 512):
        from gpkg._formats.hdf5 import read_hdf5

        is_matlab = is_matlab or name.lower().endswith(".mat")
        return read_hdf5(content, is_matlab), "dKN" if is_matlab else "NdK"
    is_v4 = name.lower().endswith(".mat") and content[:4].count(0) > 1 and b"\0\0" in content[:4]
    if is_matlab or is_v4 or content[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        from gpkg._formats.matlab import read_matlab

        return read_matlab(content, is_v4), "dKN"
    if content.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")):
        from gpkg._formats.numpy_files import read_npy, read_npz

        return (read_npz if content.startswith(b"PK") else read_npy)(content), "NdK"
    if content[:2] in (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"):
        raise BadFileError(
            "a file must hold plain numbers, and this is a pickle, which could run code if "
            "opened. Save the bases with np.save."
        )
    return None
