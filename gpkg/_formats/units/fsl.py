"""FSL's gradient table: a .bvec file of three rows, and a .bval file if b-values are given."""

import re
from dataclasses import replace

from gpkg._formats.format import Format
from gpkg._formats.gradients import fsl_table, has_directions
from gpkg._formats.output import Output
from gpkg._formats.stored import Stored
from gpkg._formats.text.parser import read_text
from gpkg._formats.text.writing import rows_text

_NAME = re.compile(r"(?i)(.*)bvec(s?)")


def _companions(output: Output) -> dict[str, bytes]:
    if output.b_values is None:  # a scan's own .bval file must not give way to a guess
        return {}
    named = _NAME.fullmatch(output.name)
    name = f"{named[1]}bval{named[2]}" if named else f"{output.name}.bval"
    return {name: fsl_table(output.vectors, output.b_values)[1]}


def _read(content: bytes, name: str) -> dict[str, Stored]:
    return {
        key: replace(table, order="dNK") if table.shape[:1] == (3,) and not table.columns else table
        for key, table in read_text(content).items()
    }


FORMAT = Format(
    suffixes=(".bvec", ".bvecs"),
    claims=lambda name: _NAME.fullmatch(name) is not None,
    write=lambda output: rows_text(output.vectors.T).encode(),
    companions=_companions,
    options=("b_values",),
    holds=has_directions,
    forgets_sphere=True,
    recognises=lambda content, name: _NAME.fullmatch(name) is not None,
    read=_read,
)
