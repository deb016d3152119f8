"""MRtrix's gradient table: x, y, z and b on each line."""

import warnings

from gpkg._formats.format import Format
from gpkg._formats.gradients import has_directions, mrtrix_table
from gpkg._formats.output import Output

# The usual weighting of a tensor scan, in s/mm².
_USUAL_B_VALUE = 1000


def _write(output: Output) -> bytes:
    if output.b_values is not None:
        return mrtrix_table(output.vectors, output.b_values)
    warnings.warn(
        f"'{output.name}' needs a b-value for each direction, and was given {_USUAL_B_VALUE}. "
        "For others, give b_values= (--b-values).",
        stacklevel=5,
    )
    return mrtrix_table(output.vectors, _USUAL_B_VALUE)


FORMAT = Format(
    suffixes=(".b",), write=_write, options=("b_values",), holds=has_directions, forgets_sphere=True
)
