"""Numbers as text, with the 17 digits that give back every bit."""

from gpkg._formats.stored import split_parts
from gpkg._types import Array


def rows_text(table: Array, separator: str = " ") -> str:
    """A line for each row."""
    return "".join(
        separator.join(f"{entry:.16e}" for entry in row) + "\n" for row in table.tolist()
    )


def list_bytes(vectors: Array) -> bytes:
    """One number a line, vector by vector: all real parts, then any imaginary parts."""
    return rows_text(split_parts(vectors).transpose(2, 0, 1).reshape(-1, 1)).encode()
