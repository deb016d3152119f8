"""Run the experiments of Dhillon, Heath, Strohmer and Tropp (arXiv:0709.0535) again.

    python examples/paper.py [--quick] [--workers W] [--output FOLDER]

Prints the paper's seven tables with our results beside theirs, draws its four figures, and keeps
the best packing of each cell in the archive paper.nc. docs/paper.md lists the settings.
"""

import argparse
import functools
import itertools
import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from tqdm import tqdm

import gpkg
from gpkg.atlas import PaperCell, paper_cells

UNITS = {
    "degrees": "least angle in degrees",
    "squared": "squared diameter",
    "fraction-of-right-angle": "diameter × 2/π",
}
FIGURES = {
    "lines": ("real-lines", "complex-lines"),
    "chordal": ("real-chordal", "complex-chordal"),
    "spectral": ("spectral",),
    "fubini-study": ("fubini-study",),
}


def mu_of_each_run(cell: PaperCell) -> list[float]:
    """The paper's values of μ where it gives them, and our grid or number of trials elsewhere."""
    metric = gpkg.AlternatingProjector(cell.space, cell.metric).metric
    if cell.sloane is not None:
        return 10 * [metric.to_mu(cell.space, cell.to_diameter(cell.sloane.value))]
    if cell.table == "fubini-study":
        return [metric.to_mu(cell.space, cell.to_diameter(x)) for x in np.linspace(1, 0.75, 51)]
    least = metric.to_mu(cell.space, gpkg.bounds(cell.space, cell.N, metric)["rankin"])
    if cell.table == "complex-chordal":
        return 10 * [least]
    # From the least μ to twice that, densest where good packings lie. μ ≥ 1 constrains nothing.
    return [mu for mu in least * (1 + np.linspace(0, 1, 41) ** 2) if mu < 1]


def experiment(cell: PaperCell, quick: bool) -> list[gpkg.Packing]:
    """All runs for one cell, each from its own random start."""
    iterations = 500 if cell.table == "fubini-study" else 5000
    engine = gpkg.AlternatingProjector(
        cell.space, cell.metric, max_iterations=100 if quick else iterations
    )
    mus = mu_of_each_run(cell)[: 2 if quick else None]
    return [engine.run(cell.N, mu, seed=seed) for seed, mu in enumerate(mus)]


def table_row(cell: PaperCell, runs: list[gpkg.Packing]) -> dict[str, object]:
    """Our figures and the paper's, in the table's unit. NaN stands where it prints none."""
    printed = {
        name: math.nan if (figure := getattr(cell, name)) is None else figure.value
        for name in ("sloane", "paper", "mean", "iterations")
    }
    ours = [cell.in_unit(run.diameter) for run in runs]
    steps = [run.provenance.details["iterations"] for run in runs]
    has_trials = cell.mean is not None
    has_bound = cell.table not in ("fubini-study", "sphere")
    bounds = runs[0].bounds
    return {
        "table": cell.table,
        "unit": UNITS[cell.unit],
        "field": cell.space.field,
        "K": cell.space.K,
        "d": cell.space.d,
        "N": cell.N,
        "rankin": cell.in_unit(bounds["rankin"]) if has_bound else math.nan,
        "attainable": bounds.attainable_up_to("rankin") if has_bound else math.nan,
        "sloane": printed["sloane"],
        "paper": printed["paper"],
        "ours": max(ours),
        "ours-paper": max(ours) - printed["paper"],
        "paper mean": printed["mean"],
        "our mean": np.mean(ours) if has_trials else math.nan,
        "paper steps": printed["iterations"],
        "our steps": np.mean(steps) if has_trials else math.nan,
    }


def print_tables(results: pd.DataFrame) -> None:
    for number, ((name, unit), rows) in enumerate(results.groupby(["table", "unit"], sort=False)):
        shown = rows.drop(columns=["table", "unit", "attainable"]).dropna(axis=1, how="all")
        whole = dict.fromkeys(("paper steps", "our steps"), "{:.0f}".format)
        print(f"\nTable {number + 1}: {name} ({unit})")
        print(shown.to_string(index=False, na_rep="-", float_format="%.4f", formatters=whole))


def draw_panel(ax: Axes, rows: pd.DataFrame) -> None:
    """One space in both fields: the paper's marks, our lines, and Rankin's bound."""
    bound = rows.dropna(subset="rankin").drop_duplicates("N").sort_values("N")
    if len(bound):
        ax.plot(bound["N"], bound["rankin"], color="0.75", linewidth=3, label="Rankin bound")
    for field, colour, mark, dashes in (("real", "C0", "o", "--"), ("complex", "C1", "x", "-")):
        own = rows[rows["field"] == field]
        if own.empty:
            continue
        # The paper's figures show Sloane's records for the real field, where there are any.
        source = "Sloane" if own["sloane"].notna().any() else "paper"
        style = {"color": colour, "marker": mark, "fillstyle": "none", "linestyle": "none"}
        ax.plot(own["N"], own[source.lower()], label=f"{field}, {source}", **style)
        ax.plot(own["N"], own["ours"], ".-", color=colour, linewidth=0.8, label=f"{field}, ours")
        if (most := own["attainable"].max()) <= rows["N"].max():
            ax.axvline(most, color=colour, linestyle=dashes, linewidth=0.6)
    ax.set(xlabel="N", ylabel=rows["unit"].iloc[0])
    ax.locator_params(axis="x", integer=True)
    ax.legend(fontsize="small")


def draw_figures(results: pd.DataFrame, folder: Path) -> None:
    for name, tables in FIGURES.items():
        panels = results[results["table"].isin(tables)].groupby(["K", "d"])
        height = math.ceil(panels.ngroups / 2)
        figure = Figure(figsize=(10, 3.6 * height), layout="constrained")
        for place, ((K, d), rows) in enumerate(panels, 1):
            draw_panel(figure.add_subplot(height, 2, place, title=f"K = {K}, d = {d}"), rows)
        figure.suptitle(f"{name} (vertical lines: last N that can attain Rankin's bound)")
        figure.savefig(folder / f"paper-{name}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description="Run the paper's experiments again.")
    parser.add_argument("--quick", action="store_true", help="a few short runs on the least N")
    parser.add_argument("--workers", type=int, default=1, help="cores to use (default: 1)")
    parser.add_argument("-o", "--output", type=Path, default=Path(), help="folder for the files")
    arguments = parser.parse_args()
    if arguments.workers < 1:
        parser.error(f"--workers must be at least 1, got {arguments.workers}. Raise it.")
    arguments.output.mkdir(parents=True, exist_ok=True)

    cells = paper_cells()
    if arguments.quick:
        spaces = itertools.groupby(cells, lambda cell: (cell.table, cell.space))
        cells = [cell for _, group in spaces for cell in itertools.islice(group, 2)]
    rows = []
    with (
        ProcessPoolExecutor(arguments.workers, multiprocessing.get_context("spawn")) as pool,
        gpkg.Archive.writing(arguments.output / "paper.nc") as archive,
    ):
        done = pool.map(functools.partial(experiment, quick=arguments.quick), cells)
        for cell, runs in zip(cells, tqdm(done, total=len(cells), disable=None), strict=True):
            archive.add(max(runs, key=lambda run: run.diameter))
            rows.append(table_row(cell, runs))
    results = pd.DataFrame(rows)
    results.to_csv(arguments.output / "paper.csv", index=False)
    print_tables(results)
    draw_figures(results, arguments.output)


if __name__ == "__main__":
    main()
