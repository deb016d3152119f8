"""FSL's gradient table: a .bvec file of three rows, and a .bval file if b-values are given."""

from dataclasses import replace

from gpkg._formats.format import Format
from gpkg._formats.gradients import USUAL_B_VALUE, fsl_table, has_directions
from gpkg._formats.output import Output
from gpkg._formats.stored import Stored
from gpkg._formats.text.parser import read_text


def _companions(output: Output) -> dict[str, bytes]:
    if output.b_values is None:  # a scan's own .bval file must not give way to a guess
        return {}
    suffix = ".bvals" if output.name.lower().endswith(".bvecs") else ".bval"
    return {suffix: fsl_table(output.vectors, output.b_values)[1]}


def _read(content: bytes, name: str) -> dict[str, Stored]:
    return {
        key: replace(table, order="dNK") if table.shape[:1] == (3,) and not table.columns else table
        for key, table in read_text(content).items()
    }


FORMAT = Format(
    suffixes=(".bvec", ".bvecs"),
    write=lambda output: fsl_table(output.vectors, USUAL_B_VALUE)[0],
    companions=_companions,
    options=("b_values",),
    holds=has_directions,
    forgets_sphere=True,
    recognises=lambda content, name: name.lower().endswith(("bvec", "bvecs")),
    read=_read,
)
