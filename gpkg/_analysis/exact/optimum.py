"""From a packing in floating point to a converging refinement of the optimum near it."""

from collections.abc import Iterator

import numpy as np

from gpkg._analysis.deadline import Deadline
from gpkg._analysis.exact.equations import ContactEquations
from gpkg._analysis.exact.refinement import Refinement
from gpkg._analysis.exact.stress import stresses
from gpkg._geometry.linalg import gaussian, orthonormalise
from gpkg._geometry.spaces import Sphere
from gpkg._geometry.tiles import pair_tiles
from gpkg._packing.packing import Packing
from gpkg._types import Array

# Convergence to this many digits shows that the contacts were the right ones.
FIRST_DIGITS = 30
# Overlaps this near the largest are tried as contacts, before the user's tolerance is.
_MARGINS = (1e-11, 1e-8)
# What counts as a zero eigenvalue: first the usual choice, then for flat and for rough optima.
_CUTOFFS = (1e-8, 1e-11, 1e-5)
# A nudge of this size leaves a saddle, and seldom the basin of an optimum.
_NUDGE = 1e-3
# Polishing more coordinates than this would take longer than all the rest.
_MOST_NUDGED = 1000


class NoValue(Exception):
    """The packing has no exact value to give. The message says why, and what to do."""


def refined_optimum(packing: Packing, tolerance: float, deadline: Deadline) -> Refinement:
    """The optimum near the packing, to `FIRST_DIGITS`. It raises NoValue if there is none."""
    is_balanced = False
    top = max(overlaps.max() for _, _, overlaps in _overlaps(packing, deadline))
    for equations, stress, margin in _stressed_contacts(packing, top, tolerance, deadline):
        is_balanced = True
        for cutoff in _CUTOFFS:
            refinement = Refinement(equations, stress, cutoff, deadline)
            if not refinement.reach(FIRST_DIGITS):
                continue
            if abs(refinement.overlap - top) > margin or refinement.stress.min() < -1e-9:
                break
            if _is_saddle(packing, tolerance, deadline):
                raise NoValue(
                    "the packing is not near a local optimum: its contacts balance, but a nudge "
                    "improves it. Move its members a little, and polish it with gpkg.polish."
                )
            return refinement
    if is_balanced:
        raise NoValue(
            "the contact equations do not converge: the optimum is singular, or the packing is not "
            "near enough to it. Polish it with gpkg.polish, or pack again with another seed."
        )
    raise NoValue(
        f"the packing is not within {tolerance:g} of a local optimum"
        f"{' of the chordal distance' if packing.space.K > 1 else ''}. Polish it with gpkg.polish."
    )


def _stressed_contacts(
    packing: Packing, top: float, tolerance: float, deadline: Deadline
) -> Iterator[tuple[ContactEquations, Array, float]]:
    """Guesses at the contacts that bear a stress, each with the margin that found it."""
    if packing.diameter <= tolerance:  # equal members exert no force, yet are no optimum
        return
    is_sphere, tried = isinstance(packing.space, Sphere), set()
    for margin in (*(each for each in _MARGINS if each < tolerance), tolerance, 10 * tolerance):
        tiles = _overlaps(packing, deadline)
        contacts = np.vstack(
            [np.argwhere(tile >= top - margin) + np.r_[m, n] for m, n, tile in tiles]
        )
        everything = ContactEquations(packing.bases, contacts, is_sphere)
        for stress in stresses(everything, np.sqrt(margin), deadline):
            bearing = contacts[stress > 0]
            if (key := bearing.tobytes()) not in tried:
                tried.add(key)
                members, pairs = np.unique(bearing, return_inverse=True)
                held = ContactEquations(packing.bases[members], pairs.reshape(-1, 2), is_sphere)
                yield held, stress[stress > 0], min(100 * margin, 10 * tolerance)


def _overlaps(packing: Packing, deadline: Deadline) -> Iterator[tuple[int, int, Array]]:
    """The overlap of each pair once, a tile at a time."""
    for m, n, blocks in pair_tiles(packing.bases):
        deadline.check()
        is_sphere = isinstance(packing.space, Sphere)
        tile = blocks[..., 0, 0].copy() if is_sphere else (abs(blocks) ** 2).sum(axis=(2, 3)) / 2
        if m == n:
            tile[np.tri(len(tile), dtype=bool)] = -np.inf
        yield m, n, tile


def _is_saddle(packing: Packing, tolerance: float, deadline: Deadline) -> bool:
    """Whether a nudge and a polish improve the packing, as they do the corners of a cube."""
    space = packing.space
    chordal = Packing(space, packing.bases, "chordal")
    if packing.bases.size > _MOST_NUDGED or chordal.gap <= 100 * tolerance:
        return False
    from gpkg._search.api import polish  # only here, since it loads the compiled kernels

    noise = gaussian(np.random.default_rng(0), packing.bases.shape, space.is_complex)
    nudged = Packing(space, orthonormalise(packing.bases + _NUDGE * noise), "chordal")
    seconds = float(np.clip(deadline.remaining / 4, 1e-3, 1e6))
    return polish(nudged, time_limit=seconds).diameter > chordal.diameter + 100 * tolerance
