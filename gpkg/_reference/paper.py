"""The figures that Dhillon, Heath, Strohmer and Tropp printed (arXiv:0709.0535)."""

import csv
import math
from dataclasses import dataclass
from importlib.resources import files

from gpkg._geometry.spaces import Space, Sphere, space_from_label


@dataclass(frozen=True)
class Figure:
    """A printed number, and one unit of its last digit."""

    value: float
    step: float


@dataclass(frozen=True)
class PaperCell:
    """One problem of the paper's tables. Figures are in `unit`, and None where none is printed."""

    table: str
    space: Space
    metric: str
    N: int
    unit: str
    paper: Figure | None
    sloane: Figure | None
    mean: Figure | None
    iterations: Figure | None

    def in_unit(self, diameter: float) -> float:
        """A diameter as the table would print it."""
        if self.unit == "degrees":
            is_angle = isinstance(self.space, Sphere)
            return math.degrees(diameter if is_angle else math.asin(min(diameter, 1)))
        return diameter**2 if self.unit == "squared" else diameter * 2 / math.pi

    def to_diameter(self, value: float) -> float:
        """The inverse of `in_unit`."""
        if self.unit == "degrees":
            angle = math.radians(value)
            return angle if isinstance(self.space, Sphere) else math.sin(angle)
        return math.sqrt(value) if self.unit == "squared" else value * math.pi / 2


def paper_cells() -> list[PaperCell]:
    """All 417 cells, in the order of the paper."""
    lines = files(__package__).joinpath("paper.csv").read_text("utf-8").splitlines()
    return [_cell(row) for row in csv.DictReader(line for line in lines if line[:1] != "#")]


def _cell(row: dict[str, str]) -> PaperCell:
    is_sphere = row["space"] == "sphere"
    return PaperCell(
        row["table"],
        space_from_label("sphere" if is_sphere else row["field"], int(row["K"]), int(row["d"])),
        "geodesic" if is_sphere else row["metric"],
        int(row["N"]),
        row["unit"],
        *(_figure(row[name]) for name in ("paper", "sloane", "paper_mean", "paper_iterations")),
    )


def _figure(text: str) -> Figure | None:
    return Figure(float(text), 10.0 ** -len(text.partition(".")[2])) if text else None
