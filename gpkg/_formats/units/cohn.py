"""Real subspaces as in Henry Cohn's table: D-K-N.txt, with one vector a line."""

from gpkg._formats.description import public_table
from gpkg._formats.format import Format

FORMAT = Format(
    claims=lambda name: public_table(name) == "cohn",
    write=lambda output: output.table_bytes(","),
    holds=lambda space: not space.is_complex,
)
