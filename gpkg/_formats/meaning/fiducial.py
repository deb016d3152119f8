"""One vector of C^d that stands for its orbit under the Weyl–Heisenberg group."""

import numpy as np

from gpkg._formats.hints import GIVE_SPACE
from gpkg._formats.limits import BadFileError, check_entries
from gpkg._formats.meaning.layouts import FIDUCIAL
from gpkg._formats.meaning.members import ROUGHLY, Members, computed
from gpkg._formats.stored import Stored, join_parts
from gpkg._geometry.spaces import Grassmannian, Space
from gpkg._types import Array

ASK_FOR_ORBIT = f'layout="{FIDUCIAL}" (--layout {FIDUCIAL})'


def from_fiducial(stored: Stored, space: Space | None) -> Members | None:
    """The d² lines of the orbit, if they are asked for. Refuses a lone vector if they are not."""
    if stored.order not in (None, FIDUCIAL):
        return None
    vectors = _vectors(stored, space)
    if stored.order is None:
        if vectors and _is_lone(stored, space, vectors[0]):
            raise BadFileError(
                f"a packing must have two or more members, but {stored} seems to be one vector "
                f"of C^{len(vectors[0])}. If it is a fiducial, ask for its Weyl–Heisenberg orbit "
                f"with {ASK_FOR_ORBIT}."
            )
        return None
    stored.check_finite()
    if not vectors:
        raise BadFileError(
            f"a fiducial must be one complex vector{f' for lines in {space}' if space else ''}, "
            f"and {stored} is not. Check the layout, and {GIVE_SPACE}."
        )
    d = len(vectors[0])
    check_entries(d**3)
    orbits = [_orbit(vector) for vector in vectors]
    if len(orbits) > 1:
        usual = orbits[:1] if stored.is_table else []
        orbits = [orbit for orbit in orbits if _is_equiangular(orbit)] or usual
    if not orbits:
        raise BadFileError(
            f"a fiducial must show which numbers are imaginary parts, and {stored} does not. "
            "Write the real and imaginary parts in two columns."
        )
    source = "a fiducial, and expanded to its Weyl–Heisenberg orbit"
    return computed(stored, Grassmannian("complex", 1, d), orbits[0][..., None], source)


def _vectors(stored: Stored, space: Space | None) -> list[Array]:
    """The single complex vectors that the array may be."""
    if space is not None and not (space.is_complex and space.K == 1):
        return []
    array, found = stored.doubles(), []
    if array.ndim == 1 and (
        stored.is_complex or len(array) % 2 or (space and space.d == len(array))
    ):
        found = [array.astype(complex)]
    elif array.ndim == 1:
        found = [join_parts(array.reshape(-1, 2)), join_parts(array.reshape(2, -1).T)]
    elif array.ndim == 2 and 2 in array.shape and not stored.is_complex:
        views = [array] if stored.columns else [array, array.T]
        found = [join_parts(view) for view in views if view.shape[1] == 2]
    return [each for each in found if len(each) > 1 and (space is None or space.d == len(each))]


def _is_lone(stored: Stored, space: Space | None, vector: Array) -> bool:
    with np.errstate(all="ignore"):
        is_unit = bool(abs(np.linalg.norm(vector) - 1) < ROUGHLY)
    # Two unit columns are two real vectors, and in no other case are they meant as such in C^d.
    if space is None or len(stored.shape) == 1:
        return is_unit or space is not None
    with np.errstate(all="ignore"):
        lengths = [np.linalg.norm(part) for part in (vector.real, vector.imag)]
    return not np.allclose(lengths, 1, atol=ROUGHLY)


def _orbit(vector: Array) -> Array:
    """The vectors (d², d) that shifts and modulations make, starting with the vector itself."""
    d = len(vector)
    steps = np.arange(d)
    clocked = np.exp(2j * np.pi * (np.outer(steps, steps) % d) / d) * vector
    return np.concatenate([np.roll(clocked, shift, axis=1) for shift in steps])


def _is_equiangular(orbit: Array) -> bool:
    overlaps = abs(orbit @ orbit[0].conj())
    return bool(np.ptp(overlaps[1:]) < ROUGHLY * overlaps[0])
