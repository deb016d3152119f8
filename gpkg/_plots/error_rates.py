"""Error rates against the signal-to-noise ratio."""

from collections.abc import Mapping

import numpy as np
import xarray
from matplotlib.axes import Axes

from gpkg._analysis.error_rates import FORMAT
from gpkg._plots.common import axes

_STYLES = {"symbol": "o-", "bit": "s--"}


def error_rates(
    rates: xarray.Dataset | Mapping[str, xarray.Dataset], ax: Axes | None = None
) -> Axes:
    """What `gpkg.error_rates` returns, or several such datasets by name, with their intervals.

    Where no error was seen, a triangle marks the upper end of the interval.

    Args:
        rates: One dataset, or a dict whose keys name the curves in the legend.
        ax: The axes to draw on. The default is a new figure.

    Examples:
        >>> axes = gpkg.Packing(gpkg.Grassmannian("complex", 1, 2), np.eye(2)[:, :, None])
        >>> rates = gpkg.error_rates(axes, [0, 5, 10], blocks=1000)
        >>> gpkg.plot.error_rates({"axes": rates}).get_legend_handles_labels()[1]
        ['axes, symbols', 'axes, bits']
    """
    is_named = isinstance(rates, Mapping) and not isinstance(rates, xarray.Dataset)
    named = {str(name): each for name, each in rates.items()} if is_named else {"": rates}
    curves = {name: _checked(each) for name, each in (named or {"": None}).items()}
    ax = axes(ax)
    for name, dataset in curves.items():
        colour, ratios = None, dataset["snr_db"].to_numpy()
        for unit in (unit for unit in _STYLES if f"{unit}_error_rate" in dataset):
            rate = dataset[f"{unit}_error_rate"].to_numpy()
            low, high = dataset[f"{unit}_interval"].to_numpy().T
            seen, label = np.where(rate > 0, rate, np.nan), f"{name}, {unit}s".removeprefix(", ")
            (line,) = ax.plot(ratios, seen, _STYLES[unit], color=colour, markersize=4, label=label)
            colour = line.get_color()
            ax.vlines(ratios[rate > 0], low[rate > 0], high[rate > 0], color=colour)
            ax.plot(ratios[rate == 0], high[rate == 0], "v", color=colour, fillstyle="none")
    ax.set(yscale="log", xlabel="signal-to-noise ratio (dB)", ylabel="error rate")
    if len(titles := set(map(_title, curves.values()))) == 1:
        ax.set_title(titles.pop())
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def _checked(dataset: object) -> xarray.Dataset:
    if not isinstance(dataset, xarray.Dataset) or dataset.attrs.get("format") != FORMAT:
        raise TypeError(
            f"this picture needs {FORMAT}, got another {type(dataset).__name__}. "
            "Pass what gpkg.error_rates returned, or a dict of such datasets by name."
        )
    return dataset.sortby("snr_db")


def _title(dataset: xarray.Dataset) -> str:
    pattern = "N = {N}, {K} × {receivers} antennas, {d} slots; {confidence:.3g} confidence"
    return pattern.format_map(dataset.attrs)
