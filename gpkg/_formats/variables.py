"""Finding the packing among the variables of a MATLAB, HDF5 or .npz file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gpkg._formats.limits import BadFileError
from gpkg._formats.stored import Stored, join_parts
from gpkg._types import Array

# The text variable in which our own files say what they hold.
DESCRIPTION = "description"
_REAL_PART = re.compile(r"(?i)(?<![a-z])re(al)?(?![a-z])")


def is_numeric(array: Array) -> bool:
    """Whether the entries are real or complex numbers."""
    return array.dtype.kind in "iufc"


def stacked_cells(cells: Sequence[Array]) -> Array | None:
    """MATLAB cells that each hold one member, as one array (d, K, N); None if they are not such."""
    shapes = {cell.shape for cell in cells}
    if len(cells) < 2 or len(shapes) > 1 or not all(map(is_numeric, cells)):
        return None
    return np.stack(cells, axis=-1)


def matlab_variable(file_name: str) -> str:
    """The name under which the bases are saved. grassbox expects Cbest in its own files."""
    return "Cbest" if file_name.lower().startswith("cbest") else "bases"


def described(variables: Mapping[str, Array], usual_order: str) -> dict[str, Stored]:
    """The arrays of numbers, each with the file's description if it has one."""
    text = variables.get(DESCRIPTION, np.empty(0))
    heading = "".join(text.ravel()) if text.dtype.kind == "U" else ""
    return {
        name: Stored(array, heading, usual_order)
        for name, array in variables.items()
        if is_numeric(array)
    }


def candidates(variables: Mapping[str, Stored], chosen: str | None) -> dict[str, Stored]:
    """The variables that may be the packing: the chosen one, or else the largest in rank."""
    arrays = dict(variables)
    for name in [] if chosen in arrays else list(arrays):
        twin = _REAL_PART.sub(_imaginary_name, name)
        if twin != name and _are_parts(arrays.get(name), arrays.get(twin)):
            real, imaginary = arrays.pop(name), arrays.pop(twin)
            parts = np.stack([real.numbers, imaginary.numbers], axis=-1)
            arrays[f"{name}+{twin}"] = replace(real, numbers=join_parts(parts))
    if chosen in arrays:
        return {chosen: arrays[chosen]}
    names = ", ".join(list(arrays)[:20]) or "none"
    if chosen is not None:
        raise BadFileError(
            f"variable must name an array of numbers in the file, got {chosen!r}; it has {names}. "
            "Choose one of those."
        )
    matrices = {name: array for name, array in arrays.items() if len(array.shape) > 1}
    found = matrices or {name: array for name, array in arrays.items() if array.shape}
    if not found:
        raise BadFileError(
            f"the file must hold an array of numbers, but it is empty or has only scalars and "
            f"other data (numeric variables: {names}). Save the bases as one array."
        )
    return found


def _imaginary_name(real: re.Match[str]) -> str:
    word = "imag" if real[1] else "im"
    return word.upper() if real[0].isupper() else word.title() if real[0].istitle() else word


def _are_parts(real: Stored | None, imaginary: Stored | None) -> bool:
    if real is None or imaginary is None:
        return False
    return real.numbers.shape == imaginary.numbers.shape and not (
        real.is_complex or imaginary.is_complex
    )
