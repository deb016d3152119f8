"""Deciding which members of which space a stored array holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gpkg._formats import description, layouts
from gpkg._formats.description import Description
from gpkg._formats.layouts import GRAM, NAMED_ORDERS, Reading
from gpkg._formats.limits import MOST_MEMBERS, BadFileError
from gpkg._formats.stored import Stored, join_parts, split_parts
from gpkg._geometry.linalg import adjoint
from gpkg._geometry.spaces import Space, space_from_label, space_label
from gpkg._types import Array

# Loose enough for the four decimals that MATLAB shows.
_ROUGHLY = 1e-3
_GIVE_SPACE = "space= (--field, -K, -d or --sphere)"
_GIVE_LAYOUT = "layout= (--layout)"


@dataclass(frozen=True)
class Members:
    """Bases (N, d, K) as a file holds them, which need not be orthonormal.

    `exact` gives their parts (N, d, K, 1 or 2) without rounding: as text, if the file is text.
    """

    space: Space
    bases: Array
    notes: tuple[str, ...]
    exact: Callable[[], Array]


def interpret(stored: Stored, name: str, space: Space | None, order: str | None) -> Members:
    """The members in an array from the file of this name, in the space and order if given."""
    _check_finite(stored.numbers)
    if order == GRAM or (order is None and _can_only_be_gram(stored, space)):
        return _from_gram(stored, space)
    stated = _stated(stored, name, space, order)
    order = order or _order_of_columns(stored)
    fits = _fitting(stored, stated, space, order)
    if not fits:
        raise _misfit(stored, stated, space, order)
    is_sized = space is not None or stated is not None
    reading, notes = _choose(stored, fits, stated, is_sized)
    if reading.N > MOST_MEMBERS:
        raise BadFileError(
            f"a file may hold at most {MOST_MEMBERS:,} members, and this one has {reading.N:,}. "
            "Check the space, or save a part of the packing."
        )
    if not is_sized and (reading.label, reading.K) == ("real", 1):
        notes += ("The vectors were taken as lines. For points, give a Sphere (--sphere -d D).",)
    return Members(
        space_from_label(reading.label, reading.K, reading.d),
        join_parts(reading.arrange(stored.parts())),
        (*stored.notes, *notes),
        lambda: reading.arrange((stored.spellings or stored.parts)()),
    )


def has_fitting_shape(stored: Stored, name: str, space: Space | None, order: str | None) -> bool:
    """Whether the array's shape allows a reading, whatever its entries are."""
    if order == GRAM:
        return len(stored.shape) == 2 and len(set(stored.shape)) == 1
    return bool(_fitting(stored, _stated(stored, name, space, order), space, order))


def _check_finite(numbers: Array) -> None:
    if not np.isfinite(numbers).all():
        place = tuple(int(index) for index in np.argwhere(~np.isfinite(numbers))[0])
        raise BadFileError(
            f"entries must be finite, with no NaN or inf; got {numbers[place]} at index {place}, "
            "counting from 0. Mend or remove that member."
        )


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
            f"{stated}; got {space}. Leave the space out, or insist on it with {_GIVE_LAYOUT}."
        )
    return None


def _order_of_columns(stored: Stored) -> str | None:
    """The order that column names such as re1, im1, re2, im2 show."""
    names = stored.heading.rpartition("\n")[2].lower()
    parts = "".join(part[0] for part in re.findall(r"(?<![a-z])(re|im)(?:al|ag|(?![a-z]))", names))
    half = len(parts) // 2
    if stored.is_complex or half < 2 or stored.shape[1:] != (len(parts),):
        return None
    return {"ri" * half: "NKdp", "r" * half + "i" * half: "NKpd"}.get(parts)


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


def _choose(
    stored: Stored, fits: list[Reading], stated: Description | None, is_sized: bool
) -> tuple[Reading, tuple[str, ...]]:
    """The one reading that the evidence leaves, with a note unless it is plain."""
    if stated is not None and stated.layout is not None:
        order = NAMED_ORDERS.get(stated.layout, stated.layout)
        for fit in fits:
            if fit.has_order(order):
                return fit, ()
    if len(fits) == 1:
        is_plain = fits[0].is_usual and "p" not in fits[0].order
        return fits[0], () if is_plain else (f"Read as {fits[0]}.",)
    parts = stored.parts()
    orthonormal = [fit for fit in fits if _is_orthonormal(fit.arrange(parts))]
    if len(orthonormal) == 1:
        return orthonormal[0], (f"Read as {orthonormal[0]}: no other reading is orthonormal.",)
    left = orthonormal or fits
    usual = [fit for fit in left if fit.is_usual]
    if is_sized and len(usual) == 1:
        other = next(fit for fit in left if fit is not usual[0])
        return usual[0], (f"Read as {usual[0]}, as is usual; {other} would fit too.",)
    shown = sorted(left, key=lambda fit: (not fit.is_usual, fit.K, fit.d))[:6]
    how = _GIVE_LAYOUT if is_sized else f"{_GIVE_SPACE} or {_GIVE_LAYOUT}"
    raise BadFileError(
        f"a file must have one reading, but {_shape_in_words(stored)} is ambiguous: it can be "
        f"{' or '.join(map(str, shown))}. Choose with {how}."
    )


def _is_orthonormal(parts: Array) -> bool:
    for some in (parts[:2], parts):  # most readings fail at once
        bases = join_parts(some)
        with np.errstate(all="ignore"):
            if not abs(adjoint(bases) @ bases - np.eye(bases.shape[2])).max() < _ROUGHLY:
                return False
    return True


def _can_only_be_gram(stored: Stored, space: Space | None) -> bool:
    if space is None or len(stored.shape) != 2 or len(set(stored.shape)) > 1:
        return False
    matrix = join_parts(stored.parts()).reshape(stored.shape)
    return len(matrix) != space.d and bool(np.allclose(matrix, adjoint(matrix), atol=1e-5))


def _from_gram(stored: Stored, space: Space | None) -> Members:
    if space is None:
        raise BadFileError(f"a Gram matrix does not say K and d. Give them with {_GIVE_SPACE}.")
    bases = space.from_gram(join_parts(stored.parts()).reshape(stored.shape))
    note = "Read as a Gram matrix. All figures are those of a rounded factor of it."
    return Members(space, bases, (*stored.notes, note), lambda: split_parts(bases))


def _misfit(
    stored: Stored, stated: Description | None, space: Space | None, order: str | None
) -> BadFileError:
    found, count = _shape_in_words(stored), stored.numbers.size
    if stated is not None:
        label = stated.label if space is None else space_label(space)
        is_split = label == "complex" and not stored.is_complex and len(stored.shape) < 2
        needed = stated.N * stated.K * stated.d * (1 + is_split)
        cause = "It is cut short" if count < needed else "It does not fit"
        return BadFileError(
            f"by {stated.source} the file must hold {stated}, which is {needed} numbers, but it "
            f"has {found}. {cause}: restore it, or correct {stated.source}."
        )
    in_layout = "" if order is None else " in this layout"
    if space is None:
        return BadFileError(
            f"the sizes must be known, and {found} does not show them{in_layout}. "
            f"Give {_GIVE_SPACE}."
        )
    return BadFileError(
        f"the file must hold two or more whole members of {space}, but {found} does not fit"
        f"{in_layout}. Check the space, and whether the file is cut short."
    )


def _shape_in_words(stored: Stored) -> str:
    if len(stored.shape) < 2:
        return f"a list of {stored.numbers.size} numbers"
    return f"a {' × '.join(map(str, stored.shape))} array"
