"""Deciding among the readings that fit an array's shape, or saying why none can be taken."""

import numpy as np

from gpkg._formats.description import Description
from gpkg._formats.hints import GIVE_LAYOUT, GIVE_SPACE
from gpkg._formats.limits import BadFileError
from gpkg._formats.meaning.angles import GIVE_DIRECTIONS
from gpkg._formats.meaning.fiducial import ASK_FOR_ORBIT
from gpkg._formats.meaning.layouts import NAMED_ORDERS, Reading
from gpkg._formats.meaning.members import ROUGHLY
from gpkg._formats.meaning.side_columns import is_blank
from gpkg._formats.stored import Stored, join_parts
from gpkg._geometry.linalg import adjoint
from gpkg._geometry.spaces import Space, space_label
from gpkg._types import Array


def decide(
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
    orthonormal = [fit for fit in fits if _is_orthonormal(fit.arrange(parts), fit)]
    # The readings of a symmetric matrix, such as the axes, are all the same.
    if orthonormal and all(
        np.array_equal(fit.arrange(parts), orthonormal[0].arrange(parts)) for fit in orthonormal[1:]
    ):
        return orthonormal[0], (f"Read as {orthonormal[0]}: no other reading is orthonormal.",)
    if not (is_sized or orthonormal or stored.is_complex) and stored.is_table and 2 in stored.shape:
        raise BadFileError(
            f"a file must have one reading, but {stored} is ambiguous. For angles give "
            f"{GIVE_DIRECTIONS}, for a fiducial {ASK_FOR_ORBIT}, and for vectors their own space."
        )
    left = orthonormal or fits
    usual = [fit for fit in left if fit.is_usual]
    if is_sized and len(usual) == 1:
        other = next(fit for fit in left if fit is not usual[0])
        return usual[0], (f"Read as {usual[0]}, as is usual; {other} would fit too.",)
    shown = sorted(left, key=lambda fit: (not fit.is_usual, fit.K, fit.d))[:6]
    # A layout alone means lines.
    named = (
        str(fit) if is_sized or fit.K == 1 else str(fit).replace("(", "(this space and ")
        for fit in shown
    )
    how = GIVE_LAYOUT if is_sized else f"{GIVE_SPACE}, or for lines with {GIVE_LAYOUT}"
    raise BadFileError(
        f"a file must have one reading, but {stored} is ambiguous: it can be "
        f"{' or '.join(named)}. Choose with {how}."
    )


def _is_orthonormal(parts: Array, reading: Reading) -> bool:
    if reading.is_gradients and not (blank := is_blank(parts[:, :, 0, 0])).all():
        parts = parts[~blank]
    for some in (parts[:2], parts):  # most readings fail at once
        bases = join_parts(some)
        with np.errstate(all="ignore"):
            if not abs(adjoint(bases) @ bases - np.eye(bases.shape[2])).max() < ROUGHLY:
                return False
    return True


def misfit(stored: Stored, stated: Description | None, space: Space | None) -> BadFileError:
    """The error for an array that no reading fits."""
    found, count = stored, stored.numbers.size
    if stated is not None:
        label = stated.label if space is None else space_label(space)
        is_split = label == "complex" and not stored.is_complex and len(stored.shape) < 2
        needed = stated.N * stated.K * stated.d * (1 + is_split)
        cause = "It is cut short" if count < needed else "It does not fit"
        return BadFileError(
            f"by {stated.source} the file must hold {stated}, which is {needed} numbers, but it "
            f"has {found}. {cause}: restore it, or correct {stated.source}."
        )
    in_layout = "" if stored.order is None else " in this layout"
    if space is None:
        return BadFileError(
            f"the sizes must be known, and {found} does not show them{in_layout}. "
            f"Give {GIVE_SPACE}."
        )
    return BadFileError(
        f"the file must hold two or more whole members of {space}, but {found} does not fit"
        f"{in_layout}. Check the space, and whether the file is cut short."
    )
