"""A table with spaces, as NumPy's loadtxt reads it."""

from gpkg._formats.format import Format
from gpkg._formats.text.writing import table_bytes

FORMAT = Format(suffixes=(".txt", ".dat"), write=lambda output: table_bytes(output, " ", "j"))
