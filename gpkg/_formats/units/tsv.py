"""A table with tabs."""

from gpkg._formats.format import Format
from gpkg._formats.text.writing import table_bytes

FORMAT = Format(suffixes=(".tsv",), write=lambda output: table_bytes(output, "\t"))
