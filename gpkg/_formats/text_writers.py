"""Packings as text, with the 17 digits that give back every bit."""

from collections.abc import Iterable

from gpkg._formats.stored import split_parts
from gpkg._types import Array


def list_text(bases: Array) -> str:
    """One number a line, vector by vector: all real parts, then any imaginary parts."""
    parts = split_parts(bases).transpose(3, 0, 2, 1)
    return "".join(f"{part:.16e}\n" for part in parts.ravel().tolist())


def table_text(bases: Array, description: str, separator: str, unit: str) -> str:
    """A comment, then one vector a line. `unit` is the letter for √−1."""
    vectors = bases.swapaxes(1, 2).reshape(-1, bases.shape[1]).tolist()
    rows = "".join(separator.join(f"{entry:.16e}" for entry in row) + "\n" for row in vectors)
    return f"# {description}; one vector a row\n{rows.replace('j', unit)}"


def mathematica_text(bases: Array, description: str) -> str:
    """A list of vectors, or for K > 1 a list of members that are lists of vectors."""

    def braced(items: Iterable[str], separator: str = ", ") -> str:
        return "{" + separator.join(items) + "}"

    members = [
        [braced(f"{entry:.16e}" for entry in vector) for vector in member]
        for member in bases.swapaxes(1, 2).tolist()
    ]
    body = braced((braced(each) if len(each) > 1 else each[0] for each in members), ",\n ")
    body = body.replace("e+", "*^").replace("e", "*^").replace("j", "*I")
    return f"(* {description}; one vector a row *)\n{body}\n"
