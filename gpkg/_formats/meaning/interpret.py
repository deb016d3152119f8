"""Deciding which members of which space a stored array holds."""

from dataclasses import replace
from functools import partial

from gpkg._formats import description
from gpkg._formats.description import Description
from gpkg._formats.hints import GIVE_LAYOUT
from gpkg._formats.limits import MOST_MEMBERS, BadFileError
from gpkg._formats.meaning import layouts, names
from gpkg._formats.meaning.angles import from_angles
from gpkg._formats.meaning.deciding import decide, misfit
from gpkg._formats.meaning.fiducial import from_fiducial
from gpkg._formats.meaning.gram import from_gram
from gpkg._formats.meaning.layouts import INDIRECT, Reading, checked_layout
from gpkg._formats.meaning.members import AS_LINES, Members
from gpkg._formats.meaning.projectors import from_projectors
from gpkg._formats.meaning.side_columns import is_blank, without_side_columns
from gpkg._formats.stored import Stored, join_parts
from gpkg._geometry.spaces import Space, space_from_label, space_label
from gpkg._types import Array


def interpret(stored: Stored, name: str, space: Space | None, order: str | None) -> Members:
    """The members in an array from the file of this name, in the space and order if given."""
    stated = _stated(stored, name, space, order)
    known = space or (space_from_label(stated.label, stated.K, stated.d) if stated else None)
    stored = names.by_names(replace(stored, order=order or _own_order(stored)))
    for indirect in (from_angles, from_gram, from_projectors, from_fiducial):
        if members := indirect(stored, known):
            return members
    stored = without_side_columns(
        stored, known, bool(_fitting(stored, stated, space, stored.order))
    )
    fits = _fitting(stored, stated, space, stored.order)
    if not any(fit.is_gradients for fit in fits):
        stored.check_finite()
    if not fits:
        raise misfit(stored, stated, space)
    reading, notes = decide(stored, fits, stated, known is not None)
    if known is None and (reading.label, reading.K) == ("real", 1):
        if stored.kind == "unknown":
            raise BadFileError(
                "the space must be known, and the file does not say whether its vectors are lines "
                f"or points. Give space= (--field real -d {reading.d} or --sphere -d {reading.d})."
            )
        if stored.kind == "points":
            reading = replace(reading, label="sphere")
        else:
            notes += (AS_LINES,)
    return _members(stored, reading, notes)


def has_fitting_shape(stored: Stored, name: str, space: Space | None, order: str | None) -> bool:
    """Whether the array's shape allows a reading as bases, whatever its entries are."""
    if order in INDIRECT:
        return False
    return bool(_fitting(stored, _stated(stored, name, space, order), space, order))


def _members(stored: Stored, reading: Reading, notes: tuple[str, ...]) -> Members:
    if reading.N > MOST_MEMBERS:
        raise BadFileError(
            f"a file may hold at most {MOST_MEMBERS:,} members, and this one has {reading.N:,}. "
            "Check the space, or save a part of the packing."
        )
    if reading.is_gradients:
        table = stored.rearranged(partial(_as_rows, reading, stored.numbers.ndim))
        blank = is_blank(table.numbers)
        if blank.any() and (~blank).sum() > 1:
            stored = table.rearranged(~blank)
            reading = replace(reading, N=len(stored.numbers), order="NKd")
            share = f"{blank.sum()} of {len(blank)}"
            notes += (f"Left out {share} vectors, which are zero or NaN as for b = 0.",)
    stored.check_finite()
    return Members(
        space_from_label(reading.label, reading.K, reading.d),
        join_parts(reading.arrange(stored.parts())),
        (*stored.notes, *notes),
        lambda: reading.arrange((stored.spellings or stored.parts)()),
    )


def _as_rows(reading: Reading, axes: int, array: Array) -> Array:
    """The rows (N, d, ...) of vectors that this many leading axes of an array hold."""
    rest = array.shape[axes:]
    if reading.has_order("NKd"):
        return array.reshape(reading.N, reading.d, *rest)
    return array.reshape(reading.d, reading.N, *rest).swapaxes(0, 1)


def _own_order(stored: Stored) -> str | None:
    """The layout that the file's heading or its format settles."""
    stated = description.from_heading(stored.heading)
    if stated and stated.layout and " layout " in stored.heading.lower():
        return checked_layout(stated.layout)
    return stored.order or names.order_of_parts(stored)


def _stated(
    stored: Stored, name: str, space: Space | None, order: str | None
) -> Description | None:
    """What the name or the heading says of the sizes, unless the user overrules it."""
    stated = description.from_name(name)
    if stated and stated.format == "game-of-sloanes" and len(stored.shape) > 1:
        # For a matrix, "10x3" may as well count its rows and columns.
        is_split = not stored.is_complex and stored.numbers.size == 2 * stated.d * stated.N
        stated = stated if is_split else None
    stated = stated or description.from_heading(stored.heading)
    if stated is None:
        return None
    if stored.is_complex:
        stated = replace(stated, label="complex")
    if space is None or stated.has_sizes_of(space):
        return stated
    if order is None and _fitting(stored, stated, None, None):
        raise BadFileError(
            f"the space must be that of the file, which by {stated.source} and its size holds "
            f"{stated}; got {space}. Leave the space out, or insist on it with {GIVE_LAYOUT}."
        )
    return None


def _fitting(
    stored: Stored, stated: Description | None, space: Space | None, order: str | None
) -> list[Reading]:
    if space is not None:
        spaces = [(space_label(space), space.K, space.d)]
    elif stated is not None:
        spaces = [(stated.label, stated.K, stated.d)]
    elif order and "p" in order:
        spaces = [("complex", 1, d) for n in set(stored.shape) for d in (n, n // 2) if d > 1]
    else:
        label = "complex" if stored.is_complex else "real"
        spaces = [(label, *sizes) for sizes in layouts.possible_sizes(stored.shape, order)]
    fits = [fit for sizes in spaces for fit in layouts.readings(stored, *sizes, order)]
    if stated is not None:
        return [fit for fit in fits if fit.N == stated.N]
    if space is None and len(stored.shape) == 2:
        return [fit for fit in fits if fit.is_usual]
    return fits
