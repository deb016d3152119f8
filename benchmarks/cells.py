"""Problems with published values, from the paper or from a table that the user gives.

A table is a CSV file with the columns d and N, and perhaps K, field and metric. The default is
complex lines in the chordal metric, and the field may be `sphere`. Each value stands in a column
named `coherence`, `cosine` or `squared_chordal`, or in `value` with that name in `unit`.
"""

import csv
import math
from pathlib import Path
from typing import NamedTuple

import gpkg

# The tables print eight decimals or more.
TOLERANCE = 2e-8
NEAR = 1e-3
TO_DIAMETER = {
    "coherence": lambda value: math.sqrt(1 - min(value, 1) ** 2),
    "cosine": lambda value: math.acos(max(min(value, 1), -1)),
    "squared_chordal": lambda value: math.sqrt(max(value, 0)),
    "squared": lambda value: math.sqrt(max(value, 0)),
}


class Record(NamedTuple):
    """The diameters from which a packing is near a record, reaches it, and beats it."""

    source: str
    near: float
    reached: float
    beaten: float


class Cell(NamedTuple):
    space: gpkg.Grassmannian | gpkg.Sphere
    metric: str
    N: int
    records: list[Record]


def paper() -> list[Cell]:
    """The paper's figures and those of Sloane that it quotes, each to its last digit."""
    cells = []
    for cell in gpkg.atlas.paper_cells():
        records = []
        for source, figure in (("paper", cell.paper), ("Sloane", cell.sloane)):
            if figure is not None:
                steps = (-max(NEAR, figure.step), -figure.step, figure.step)
                records.append(Record(source, *(cell.to_diameter(figure.value + s) for s in steps)))
        cells.append(Cell(cell.space, cell.metric, cell.N, records))
    return cells


def table(path: Path) -> list[Cell]:
    cells = []
    for row in csv.DictReader(path.read_text("utf-8").splitlines()):
        unit = row.get("unit") or next(name for name in TO_DIAMETER if name in row)
        value, sign = float(row.get("value") or row[unit]), 1 if "squared" in unit else -1
        levels = (TO_DIAMETER[unit](value + sign * s) for s in (-NEAR, -TOLERANCE, TOLERANCE))
        field, d = row.get("field", "complex"), int(row["d"])
        if field == "sphere":
            space, metric = gpkg.Sphere(d), "geodesic"
        else:
            space = gpkg.Grassmannian(field, int(row.get("K", 1)), d)
            metric = row.get("metric", "chordal")
        cells.append(Cell(space, metric, int(row["N"]), [Record(path.stem, *levels)]))
    return cells
