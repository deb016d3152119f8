"""Real subspaces or points as in Neil Sloane's tables: grassc.D.K.N.txt and pack.D.N.txt."""

from gpkg._formats.description import public_table
from gpkg._formats.format import Format
from gpkg._formats.text.writing import list_bytes

FORMAT = Format(
    claims=lambda name: public_table(name) == "sloane",
    write=lambda output: list_bytes(output.vectors),
    holds=lambda space: not space.is_complex,
)
