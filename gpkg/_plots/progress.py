"""How solvers approach their results."""

import numpy as np
import xarray
from matplotlib.axes import Axes

from gpkg._archive.entries import Cell
from gpkg._formats.netcdf import COMPARISON
from gpkg._packing.checked import checked_packing
from gpkg._packing.packing import Packing
from gpkg._plots.common import axes, packing_title, title
from gpkg._types import Array

# A logarithmic axis has no zero, so smaller gaps are drawn at this height.
_FLOOR = 1e-12
# Gaps to a bound that stays farther away than this would all look alike.
_NEAR_BOUND = 1e-4


def convergence(packing: Packing, ax: Axes | None = None) -> Axes:
    """A solver's history: the gap of its best packing so far, against seconds.

    A search makes many descents, and the curve steps down only when one of them beats all before
    it. For a run of alternating projection at one μ, the picture is ‖G − H‖ at each iteration.

    Args:
        packing: A result that still has its `history`.
        ax: The axes to draw on; by default those of a new figure.

    Examples:
        >>> ax = gpkg.plot.convergence(gpkg.pack(gpkg.Sphere(3), 7, seed=0, time_limit=1))
        >>> ax.get_xlabel()
        'seconds'
    """
    history = checked_packing(packing).history
    if len(history.get("residual", ())):
        ax = axes(ax)
        ax.semilogy(np.arange(1, len(history["residual"]) + 1), history["residual"])
        ax.set(xlabel="iteration", ylabel="‖G − H‖")
        shown = "one run of alternating projection"
    elif len(history.get("seconds", ())) and "diameter" in history:
        ax = axes(ax)
        solver, seconds = packing.provenance.solver, history["seconds"]
        if "objective" in history:  # an energy, or shells, and not the diameter
            gaps = {solver: abs(history["objective"] - packing.objective)}
            _draw_steps(ax, seconds, gaps, "the best objective", ".")
        else:
            curve = {solver: history["diameter"]}
            _draw_gaps(ax, seconds, curve, packing.diameter, packing.bounds.least, ".")
        shown = "the best so far over many descents"
    else:
        raise ValueError(
            "a picture of convergence needs a solver's history, and this packing has none. "
            "Use one that a solver returned, or that was saved on its own as NetCDF."
        )
    ax.set_title(f"{packing_title(packing)}\n{shown}")
    return ax


def comparison(dataset: xarray.Dataset, ax: Axes | None = None) -> Axes:
    """The gap of each solver's best packing so far, against seconds.

    Args:
        dataset: What `gpkg.compare` returned, or its file opened with xarray.
        ax: The axes to draw on; by default those of a new figure.

    Examples:
        >>> race = gpkg.compare(gpkg.Sphere(3), 7, solvers=["random"], time_limit=0.1)
        >>> gpkg.plot.comparison(race).get_xlabel()
        'seconds'
    """
    if not isinstance(dataset, xarray.Dataset) or dataset.attrs.get("format") != COMPARISON:
        raise TypeError(
            f"this picture needs a {COMPARISON}, got another {type(dataset).__name__}. "
            "Pass what gpkg.compare returned, or its file opened with xarray."
        )
    ax = axes(ax)
    series = dataset["best_diameter"].transpose("solver", "seconds").to_numpy()
    curves = dict(zip(dataset["solver"].to_numpy().tolist(), series, strict=True))
    best, bound = float(dataset["diameter"].max()), float(dataset["bound"])
    _draw_gaps(ax, dataset["seconds"].to_numpy(), curves, best, bound, "")
    ax.set_title(title(Cell(*(dataset.attrs[name] for name in Cell._fields))))
    return ax


def _draw_gaps(
    ax: Axes, seconds: Array, curves: dict[str, Array], best: float, bound: float, marker: str
) -> None:
    goal, name = (bound, "the bound") if bound - best < _NEAR_BOUND else (best, "the best diameter")
    _draw_steps(ax, seconds, {solver: goal - row for solver, row in curves.items()}, name, marker)


def _draw_steps(ax: Axes, seconds: Array, gaps: dict[str, Array], name: str, marker: str) -> None:
    for solver, row in gaps.items():
        ax.step(seconds, np.maximum(row, _FLOOR), where="post", marker=marker, label=solver)
    ax.set(xscale="log", yscale="log", xlabel="seconds")
    ax.set_ylabel(f"gap to {name} (floor {_FLOOR:g})")
    ax.grid(alpha=0.3)
    ax.legend()
