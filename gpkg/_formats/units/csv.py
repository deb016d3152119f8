"""A table with commas."""

from gpkg._formats.format import Format
from gpkg._formats.text.writing import table_bytes

FORMAT = Format(suffixes=(".csv",), write=lambda output: table_bytes(output, ","))
