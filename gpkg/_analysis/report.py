"""What `check` returns."""

from collections.abc import Mapping
from dataclasses import dataclass

from gpkg._analysis.certificate import Certificate
from gpkg._analysis.exact.result import ExactValue
from gpkg._analysis.records import Standing
from gpkg._analysis.rows import findings
from gpkg._analysis.structure import Structure
from gpkg._analysis.symmetry.results import Symmetry
from gpkg._display import html_table
from gpkg._packing.figures import objective_rows
from gpkg._packing.packing import Packing


@dataclass(frozen=True, eq=False)
class Report:
    """The result of `check`. A notebook shows it as a table.

    Attributes:
        packing: The packing, with its diameter, bounds and gap.
        diameters: The diameter in each metric that applies, by name.
        structure: Its distances, contacts and rattlers, and its strength as a design.
        standings: How it compares with the paper, the atlas and the user's table.
        certificate: A proved interval for its diameter, if one was asked for.
        kinds: What it is in the field's words, such as "SIC" and "projective 2-design".
        construction: The name of a construction that it is equivalent to, if there is one.
        symmetry: Its symmetry group, if that was asked for.
        rigid_symmetry: With it, the group without the rattlers, if some but not all are such.
        exact: Its exact value, if that was asked for.
        unanswered: For each of the last four that is None for want of an answer, the reason.
    """

    packing: Packing
    diameters: Mapping[str, float]
    structure: Structure
    standings: tuple[Standing, ...]
    certificate: Certificate | None
    kinds: tuple[str, ...]
    construction: str | None
    symmetry: Symmetry | None
    rigid_symmetry: Symmetry | None
    exact: ExactValue | None
    unanswered: Mapping[str, str]

    def _repr_html_(self) -> str:
        packing = self.packing
        figures = [
            ("diameter", f"{packing.diameter:.12f}"),
            ("bound", f"{packing.bounds.least:.12f} ({packing.bounds.tightest})"),
            ("gap", f"{packing.gap:.2e}{' (optimal)' * packing.optimal}"),
        ]
        title = f"Report on {packing.N} in {packing.space}, {packing.metric.name} metric"
        return html_table(title, [*objective_rows(packing), *figures, *findings(self)])
