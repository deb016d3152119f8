"""What is analysed: a packing in memory, or the numbers in a file."""

import os
from collections.abc import Callable
from typing import TypeAlias

from gpkg._formats.hints import Hints
from gpkg._formats.stored import split_parts
from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._packing.load import load_exactly
from gpkg._packing.packing import Packing, remeasured
from gpkg._types import Array

Source: TypeAlias = Packing | str | os.PathLike[str]


def opened(
    source: Source,
    space: Space | None,
    metric: Metric | str | None,
    layout: str | None,
    variable: str | None,
    index: int | None = None,
) -> tuple[Packing, Callable[[], Array]]:
    """The packing, and a function for the parts (N, d, K, 1 or 2) of its stored numbers."""
    hints = Hints(layout, variable, index)
    if not isinstance(source, Packing):
        return load_exactly(source, space, metric, hints)
    if space not in (None, source.space) or hints != Hints():
        raise ValueError(
            f"space, layout, variable and index describe a file, but the source is {source!r}. "
            "Leave them out."
        )
    packing = source
    if metric is not None:
        packing = remeasured(source, metric)
    return packing, lambda: split_parts(packing.bases)
