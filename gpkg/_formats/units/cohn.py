"""Real subspaces as in Henry Cohn's table: D-K-N.txt, with one vector a line."""

from gpkg._formats.description import public_table
from gpkg._formats.format import Format
from gpkg._formats.text.writing import table_bytes

FORMAT = Format(
    claims=lambda name: public_table(name) == "cohn",
    write=lambda output: table_bytes(output, ","),
    holds=lambda space: not space.is_complex,
)
