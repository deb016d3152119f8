"""Diameter against N."""

import math
from collections.abc import Iterable

from matplotlib.axes import Axes

from gpkg._plots.common import axes
from gpkg._result.checked import checked_packing
from gpkg._result.packing import Packing
from gpkg._sweep.archive import Archive
from gpkg._sweep.records import Cell, Record, keep_better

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
) -> Axes:
    """Diameter against N, a curve for each space and metric. The keywords select among them.

    A single curve is shown with its bounds by name, and several with their tightest bounds.
    """
    labels = {"field": field, "metric": metric, "K": K, "d": d}
    curves = _curves(_records(packings), {k: v for k, v in labels.items() if v is not None})
    ax = axes(ax)
    for row, records in curves.items():
        Ns, values = [record.cell.N for record in records], [record.diameter for record in records]
        (line,) = ax.plot(Ns, values, "o-", markersize=4, label=f"{row.space}, {row.metric}")
        if len(curves) == 1:
            _draw_named_bounds(ax, records)
        else:
            tightest = [min(record.bounds.values()) for record in records]
            ax.plot(Ns, tightest, "--", color=line.get_color(), linewidth=1)
    if len(curves) > 1:
        ax.plot([], [], "--", color="0.4", linewidth=1, label="tightest bound")
    ax.set(xlabel="N", ylabel="diameter")
    ax.locator_params(axis="x", integer=True)
    ax.legend()
    return ax


def _records(packings: Archive | Iterable[Packing]) -> dict[Cell, Record]:
    if isinstance(packings, Archive):
        return packings._records
    if isinstance(packings, str) or not isinstance(packings, Iterable):
        raise TypeError(
            f"diameter against N needs an Archive or several packings, got {packings!r}. "
            "Open a file with gpkg.Archive(path)."
        )
    records: dict[Cell, Record] = {}
    for packing in packings:
        keep_better(records, Record.of(checked_packing(packing)))
    return records


def _curves(records: dict[Cell, Record], wanted: dict[str, str | int]) -> dict[Cell, list[Record]]:
    curves: dict[Cell, list[Record]] = {}
    for cell in sorted(records):
        if wanted.items() <= cell._asdict().items():
            curves.setdefault(cell._replace(N=0), []).append(records[cell])
    if not 0 < len(curves) <= _MOST_CURVES:
        held = {name: sorted({getattr(cell, name) for cell in records}) for name in Cell._fields}
        offer = "; ".join(f"{name} in {held[name]}" for name in held if name != "N")
        raise ValueError(
            f"a picture takes 1 to {_MOST_CURVES} curves, and the selection {wanted} gives "
            f"{len(curves)}. Select by {offer}."
        )
    return curves


def _draw_named_bounds(ax: Axes, records: list[Record]) -> None:
    """Draw each bound where it is the tightest, and one step beyond; more would only crowd."""
    Ns = [record.cell.N for record in records]
    tightest = [min(record.bounds, key=record.bounds.__getitem__) for record in records]
    for name in dict.fromkeys(tightest):
        values = [
            record.bounds.get(name, math.nan)
            if name in tightest[max(i - 1, 0) : i + 2]
            else math.nan
            for i, record in enumerate(records)
        ]
        ax.plot(Ns, values, linewidth=5, alpha=0.4, marker="_", zorder=1, label=f"{name} bound")
