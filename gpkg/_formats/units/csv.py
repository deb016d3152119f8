"""A table with commas."""

from gpkg._formats.format import Format

FORMAT = Format(
    suffixes=(".csv",), options=("layout",), write=lambda output: output.table_bytes(",")
)
