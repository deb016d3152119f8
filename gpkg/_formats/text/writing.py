"""Numbers as text, with the 17 digits that give back every bit."""

from gpkg._formats.output import Output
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


def table_bytes(output: Output, separator: str, unit: str = "i") -> bytes:
    """A comment, then one vector a line. `unit` is the letter for √−1."""
    rows = rows_text(output.vectors, separator).replace("j", unit)
    return f"# {output.description}; one vector a row\n{rows}".encode()
