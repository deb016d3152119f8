"""Mathematica's list of vectors, or for K > 1 of members that are lists of vectors."""

from collections.abc import Iterable

from gpkg._formats.format import Format
from gpkg._formats.output import Output


def _braced(items: Iterable[str], separator: str = ", ") -> str:
    return "{" + separator.join(items) + "}"


def _write(output: Output) -> bytes:
    members = [
        [_braced(f"{entry:.16e}" for entry in vector) for vector in member]
        for member in output.bases.swapaxes(1, 2).tolist()
    ]
    body = _braced((_braced(each) if len(each) > 1 else each[0] for each in members), ",\n ")
    body = body.replace("e+", "*^").replace("e", "*^").replace("j", "*I")
    return f"(* {output.description}; one vector a row *)\n{body}\n".encode()


FORMAT = Format(suffixes=(".wl",), write=_write)
