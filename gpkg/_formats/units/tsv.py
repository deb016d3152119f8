"""A table with tabs."""

from gpkg._formats.format import Format

FORMAT = Format(
    suffixes=(".tsv",), options=("layout",), write=lambda output: output.table_bytes("\t")
)
