"""MRtrix's gradient table: x, y, z and b on each line."""

from gpkg._formats.format import Format
from gpkg._formats.gradients import USUAL_B_VALUE, has_directions, mrtrix_table
from gpkg._formats.output import Output


def _write(output: Output) -> bytes:
    b_values = USUAL_B_VALUE if output.b_values is None else output.b_values
    return mrtrix_table(output.vectors, b_values)


FORMAT = Format(
    suffixes=(".b",), write=_write, options=("b_values",), holds=has_directions, forgets_sphere=True
)
