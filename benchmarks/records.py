"""Quality against time: how many published records `pack` reaches, on one core a cell.

With no table, the records are the paper's figures and those of Sloane that it quotes. A table is a
CSV file with the columns d, N, perhaps K, and `coherence` or `squared_chordal`, for complex spaces.
"""

import argparse
import csv
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gpkg


class Record(NamedTuple):
    """The diameters from which a packing reaches a record, and from which it beats it."""

    source: str
    reached: float
    beaten: float


class Cell(NamedTuple):
    space: gpkg.Grassmannian | gpkg.Sphere
    metric: str
    N: int
    records: list[Record]


def paper() -> list[Cell]:
    cells = []
    for cell in gpkg.atlas.paper_cells():
        records = [
            Record(source, *(cell.to_diameter(figure.value + s * figure.step) for s in (-1, 1)))
            for source, figure in (("paper", cell.paper), ("Sloane", cell.sloane))
            if figure is not None
        ]
        cells.append(Cell(cell.space, cell.metric, cell.N, records))
    return cells


def table(path: Path) -> list[Cell]:
    cells = []
    for row in csv.DictReader(path.read_text("utf-8").splitlines()):
        if "coherence" in row:
            squares = [1 - (float(row["coherence"]) + s * 2e-8) ** 2 for s in (1, -1)]
        else:
            squares = [float(row["squared_chordal"]) + s * 2e-8 for s in (-1, 1)]
        space = gpkg.Grassmannian("complex", int(row.get("K", 1)), int(row["d"]))
        record = Record(path.stem, *map(math.sqrt, squares))
        cells.append(Cell(space, "chordal", int(row["N"]), [record]))
    return cells


def best_at(times: list[float], seed: int, cell: Cell) -> list[float]:
    """The best diameter at each time of one run."""
    packing = gpkg.pack(cell.space, cell.N, cell.metric, seed=seed, time_limit=times[-1])
    best = np.append(0, packing.history["diameter"])
    return [*best[packing.history["seconds"].searchsorted(times[:-1])], packing.diameter]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", type=Path)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--max-d", type=float, default=math.inf)
    parser.add_argument("--max-n", type=float, default=math.inf)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    cells = paper() if arguments.table is None else table(arguments.table)
    cells = [c for c in cells if c.space.d <= arguments.max_d and arguments.max_n >= c.N]
    times = [arguments.seconds / k for k in (100, 10, 3, 1)]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        curves = np.array(list(pool.map(partial(best_at, times, arguments.seed), cells)))

    print("| records | cells |", " | ".join(f"{t:.2g} s" for t in times), "|")
    print("|---" * (2 + len(times)) + "|")
    pairs = [(r, curve) for cell, curve in zip(cells, curves, strict=True) for r in cell.records]
    for source in dict.fromkeys(record.source for record, _ in pairs):
        own = [(record, curve) for record, curve in pairs if record.source == source]
        reached = sum(curve >= record.reached for record, curve in own)
        beaten = sum(curve > record.beaten for record, curve in own)
        counts = (f"{r} ({b})" for r, b in zip(reached, beaten, strict=True))
        print(f"| {source} | {len(own)} |", " | ".join(counts), "|")
    for cell, curve in zip(cells, curves, strict=True):
        for record in cell.records:
            if curve[-1] < record.reached:
                short = record.reached - curve[-1]
                print(f"misses {record.source}: {cell.N} in {cell.space}, by {short:.1e}")


if __name__ == "__main__":
    main()
