"""Saying so where the answer hangs on the tolerance."""

import warnings
from collections.abc import Callable

from gpkg._analysis.deadline import Deadline

# A misfit between the tolerance and this multiple of it is neither a match nor a mismatch.
DOUBT = 10
# The second look is this much coarser, up to a limit at which almost anything would match.
_COARSER, _COARSEST = 100, 1e-3
# It is only a courtesy, so it gets as long as the first look took, and these seconds more.
_SECOND_LOOK_SECONDS = 1.0


class NearMiss(ValueError):
    """A map misses by too little for the tolerance to refuse it."""


def is_match(error: float, tolerance: float) -> bool:
    """Whether a map that misses by the error counts. It raises NearMiss if that is in doubt."""
    if tolerance < error <= DOUBT * tolerance:
        raise NearMiss(
            f"the tolerance must separate the distances, but a map misses by {error:.2g}, which "
            f"{tolerance:g} cannot tell from a match. Polish the packing, leave out any rattlers, "
            f"or choose a tolerance above {4 * error:.1g} or below {error / DOUBT / 4:.1g}."
        )
    return error <= tolerance


def look_again(
    finds_more: Callable[[float, Deadline], object], tolerance: float, deadline: Deadline
) -> None:
    """Warn if a coarser tolerance finds more maps, as it does for a file with few digits."""
    coarse = _COARSER * tolerance
    seconds = min(deadline.elapsed + _SECOND_LOOK_SECONDS, deadline.remaining)
    if coarse > _COARSEST or seconds <= 0:
        return
    try:
        if not finds_more(coarse, Deadline("the second look", seconds)):
            return
    except NearMiss:
        coarse *= DOUBT
    except (TimeoutError, ValueError):
        return
    warnings.warn(
        f"a map that the tolerance {tolerance:g} refuses misses by less than {coarse:g}. If the "
        "packing was rounded or has not converged, polish it or raise the tolerance. If it has "
        "rattlers, leave them out.",
        stacklevel=3,
    )
