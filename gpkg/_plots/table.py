"""Diameter against N."""

import math
from collections.abc import Iterable

from matplotlib.axes import Axes

from gpkg._archive.archive import Archive, entries_of
from gpkg._archive.entries import Cell, Entry, keep_better
from gpkg._bounds.bounds import brought_up_to_date
from gpkg._bounds.named import tightest_of
from gpkg._packing.checked import checked_packing
from gpkg._packing.packing import Packing
from gpkg._plots.common import axes

# As many as Matplotlib has colours.
_MOST_CURVES = 10


def diameters(
    packings: Archive | Iterable[Packing],
    ax: Axes | None = None,
    *,
    field: str | None = None,
    metric: str | None = None,
    K: int | None = None,
    d: int | None = None,
    lp: bool = False,
) -> Axes:
    """Diameter against N, a curve for each space and metric.

    A single curve is shown with its bounds by name, and several with their tightest bounds.

    Args:
        packings: An archive, or several packings.
        ax: The axes to draw on. The default is a new figure.
        field: Draw only the curves of "real", "complex" or "sphere".
        metric: Draw only the curves of the metric with this name.
        K: Draw only the curves with this dimension of the members.
        d: Draw only the curves with this dimension of the whole space.
        lp: Whether to solve the linear program of `bounds` for each point.

    Examples:
        >>> ax = gpkg.plot.diameters(gpkg.Archive(gpkg.atlas.PATH), field="sphere", d=4)
        >>> "levenshtein bound" in ax.get_legend_handles_labels()[1]
        True
    """
    labels = {"field": field, "metric": metric, "K": K, "d": d}
    curves = _curves(_entries(packings), {k: v for k, v in labels.items() if v is not None})
    ax = axes(ax)
    for row, entries in curves.items():
        Ns, values = [entry.cell.N for entry in entries], [entry.diameter for entry in entries]
        (line,) = ax.plot(Ns, values, "o-", markersize=4, label=f"{row.space}, {row.metric}")
        bounds = [
            brought_up_to_date(entry.bounds, row.space, entry.cell.N, row.metric, lp)
            for entry in entries
        ]
        if len(curves) == 1:
            _draw_named_bounds(ax, Ns, bounds)
        else:
            tightest = [min(each.values()) for each in bounds]
            ax.plot(Ns, tightest, "--", color=line.get_color(), linewidth=1)
    if len(curves) > 1:
        ax.plot([], [], "--", color="0.4", linewidth=1, label="tightest bound")
    ax.set(xlabel="N", ylabel="diameter")
    ax.locator_params(axis="x", integer=True)
    ax.legend()
    return ax


def _entries(packings: Archive | Iterable[Packing]) -> dict[Cell, Entry]:
    if isinstance(packings, Archive):
        return dict(entries_of(packings))
    if isinstance(packings, str) or not isinstance(packings, Iterable):
        raise TypeError(
            f"diameter against N needs an Archive or several packings, got {packings!r}. "
            "Open a file with gpkg.Archive(path)."
        )
    entries: dict[Cell, Entry] = {}
    for packing in packings:
        keep_better(entries, Entry.of(checked_packing(packing)))
    return entries


def _curves(entries: dict[Cell, Entry], wanted: dict[str, str | int]) -> dict[Cell, list[Entry]]:
    curves: dict[Cell, list[Entry]] = {}
    for cell in sorted(entries):
        if wanted.items() <= cell._asdict().items():
            curves.setdefault(cell._replace(N=0), []).append(entries[cell])
    if not 0 < len(curves) <= _MOST_CURVES:
        held = {name: sorted({getattr(cell, name) for cell in entries}) for name in Cell._fields}
        offer = "; ".join(f"{name} in {held[name]}" for name in held if name != "N")
        raise ValueError(
            f"a picture takes 1 to {_MOST_CURVES} curves, and the selection {wanted} gives "
            f"{len(curves)}. Select by {offer}."
        )
    return curves


def _draw_named_bounds(ax: Axes, Ns: list[int], bounds: list[dict[str, float]]) -> None:
    """Draw each bound where it is the tightest, and one step beyond; more would only crowd."""
    tightest = [tightest_of(each) for each in bounds]
    for name in dict.fromkeys(tightest):
        values = [
            each.get(name, math.nan) if name in tightest[max(i - 1, 0) : i + 2] else math.nan
            for i, each in enumerate(bounds)
        ]
        ax.plot(Ns, values, linewidth=5, alpha=0.4, marker="_", zorder=1, label=f"{name} bound")
