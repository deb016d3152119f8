"""Finding the coordinates in a table that has other columns too, and no names for them.

Side columns hold shell numbers, b-values, weights or timings. The coordinates are the only run
of columns with rows of unit length, or else all that is left beside columns that look like those.
"""

from dataclasses import replace

import numpy as np

from gpkg._formats.hints import GIVE_SPACE
from gpkg._formats.limits import BadFileError
from gpkg._formats.stored import Stored
from gpkg._geometry.spaces import Space
from gpkg._types import Array

_MOST_SIDE_COLUMNS = 16
# Three decimals give a squared length to about this.
UNIT = 1e-2
# A b-value is hundreds of times a coordinate.
FAR_LARGER = 20
# Fewer rows than this can repeat a value by chance.
_CONVINCING_ROWS = 4


def is_blank(rows: Array) -> Array:
    """Which rows are all zero or all NaN, as scanners write them for b = 0."""
    return np.asarray((rows == 0).all(axis=1) | np.isnan(rows).all(axis=1))


def length_error(rows: Array) -> float:
    """How far the squared length of any row is from 1. Blank rows of three do not count."""
    rows = rows[~is_blank(rows)] if rows.shape[1] == 3 else rows
    with np.errstate(all="ignore"):
        errors = abs((abs(rows) ** 2).sum(axis=1) - 1)
    return float(np.nan_to_num(errors.max(), nan=np.inf)) if len(rows) > 1 else np.inf


def side_columns(table: Array) -> Array:
    """Which columns are constant, or whole numbers beside fractions, or far larger than most."""
    table = table[np.isfinite(table).all(axis=1) & ~is_blank(table)]
    if len(table) < 2:
        return np.zeros(table.shape[1], bool)
    is_whole = (table == table.real.round()).all(axis=0)
    sizes = abs(table).max(axis=0)
    is_positive = (table.real >= 0).all(axis=0)
    is_large = is_positive & (sizes > FAR_LARGER * np.sort(sizes)[min(2, len(sizes) - 1)])
    if is_whole.all():
        return np.asarray(is_large)
    is_constant = (table == table[0]).all(axis=0) & (len(table) >= _CONVINCING_ROWS)
    return np.asarray(is_large | is_constant | (is_whole & is_positive))


def without_side_columns(stored: Stored, space: Space | None, fits: bool) -> Stored:
    """The table with only its coordinates. `fits` says that the space allows it as it is."""
    if not stored.is_table or stored.order not in (None, "NKd", "dNK", "NKdp", "NKpd"):
        return stored
    views = {"NKd": stored, "dNK": stored.transposed()}
    if stored.order is not None:
        views = {stored.order: views.get(stored.order, stored)}
    if space is None:
        return _without_space(stored, views)
    width = space.d * (1 + (space.is_complex and not stored.is_complex))
    if fits:
        return _checked_as_it_is(stored, views, space)
    for find in (_unit_runs, _remainders):
        found = [
            (order, places) for order in views for places in find(views[order].doubles(), width)
        ]
        if len(found) == 1:
            order, places = found[0]
            # Real columns for a complex space leave the order of their parts open.
            settled = "NKd" if width == space.d else order if "p" in order else None
            return replace(views[order].with_columns(places), order=settled)
    return stored


def _checked_as_it_is(stored: Stored, views: dict[str, Stored], space: Space) -> Stored:
    """The table that fits the space, with a note if a coordinate looks like something else."""
    table = stored.doubles()
    if space.K > 1 or min(length_error(view.doubles()) for view in views.values()) < UNIT:
        return stored
    # With as many rows as coordinates, a table with side columns fits by chance.
    runs = _unit_runs(table, space.d) if "NKd" in views and not space.is_complex else []
    runs = [run for run in runs if (np.delete(table, run, axis=1) >= 0).all()]
    if space.d > 2 and len(runs) == 1 and (table[:, runs[0]] % 1).any():
        return replace(stored.with_columns(runs[0]), order="NKd")
    if table.shape[1] == space.d and (odd := np.flatnonzero(side_columns(table))).size:
        note = f"Column {odd[0] + 1} was taken as a coordinate, since d = {space.d}. Check d."
        return replace(stored, notes=(*stored.notes, note))
    return stored


def _without_space(stored: Stored, views: dict[str, Stored]) -> Stored:
    view, *others = sorted(views.values(), key=lambda each: each.shape[1])
    table = view.doubles()
    whole = length_error(table)
    if "p" in (stored.order or "") or any(length_error(each.doubles()) < UNIT for each in others):
        return stored
    is_side = side_columns(table)
    rest = int((~is_side).sum())
    runs = _unit_runs(table, 3) or (_unit_runs(table, rest) if rest > 1 else [])
    if len(runs) == 1 and length_error(table[:, runs[0]]) < whole / 2 and whole > 1e-9:
        return replace(view.with_columns(runs[0]), order="NKd")
    is_doubtful = whole >= UNIT or (table.shape[1] > 3 and not table.any(axis=0).all())
    if is_side.any() and is_doubtful and rest > 1:
        raise BadFileError(
            f"the sizes must be known, and in {stored} entry {is_side.argmax() + 1} of each vector "
            f"may be a shell number, a b-value or the like. Give {GIVE_SPACE}, with -d {rest} to "
            "leave out such entries."
        )
    return stored


def _unit_runs(table: Array, width: int) -> list[Array]:
    """The sets of this many columns, short of all, in which the rows have unit length."""
    spare = table.shape[1] - width
    if not 0 < spare <= _MOST_SIDE_COLUMNS:
        return []
    runs = [start + np.arange(width) for start in range(spare + 1)]
    for places in (runs, _remainders(table, width)):
        if found := [run for run in places if length_error(table[:, run]) < UNIT]:
            return found
    return []


def _remainders(table: Array, width: int) -> list[Array]:
    """The columns that are no side columns, if they are this many."""
    if not 0 < table.shape[1] - width <= _MOST_SIDE_COLUMNS:
        return []
    rest = np.flatnonzero(~side_columns(table))
    if len(rest) > width and len(table) >= 2 * _CONVINCING_ROWS:
        rest = rest[(table[:, rest].real < 0).any(axis=0)]  # timings and weights have no signs
    return [rest] if len(rest) == width else []
