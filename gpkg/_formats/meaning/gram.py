"""Members that are given by their Gram matrix."""

import math

import numpy as np

from gpkg._formats.hints import GIVE_SPACE
from gpkg._formats.limits import BadFileError
from gpkg._formats.meaning.layouts import GRAM
from gpkg._formats.meaning.members import ROUGHLY, Members, computed
from gpkg._formats.meaning.parts import complex_views
from gpkg._formats.stored import Stored
from gpkg._geometry.linalg import adjoint
from gpkg._geometry.spaces import Space
from gpkg._types import Array

# Rounding keeps a matrix symmetric, so this can be far tighter than `ROUGHLY`.
_ASYMMETRY = 1e-5


def gram_matrix(stored: Stored, space: Space | None) -> Array | None:
    """The Gram matrix (KN, KN), if the array is one rather than a table of vectors."""
    if stored.order not in (None, GRAM):
        return None
    if len(stored.shape) == 1 and (side := math.isqrt(stored.numbers.size)) ** 2 in stored.shape:
        matrix = stored.doubles().reshape(side, side)
        return matrix if stored.order == GRAM or _seems_gram(matrix, None) else None
    squares = [each for each in complex_views(stored, space) if each.shape == each.shape[:1] * 2]
    if stored.order is None:
        return next((each for each in squares if each.ndim and _seems_gram(each, space)), None)
    return next(filter(_is_hermitian, squares), squares[0] if squares else None)


def from_gram(stored: Stored, space: Space | None) -> Members | None:
    """The members, if the array is their Gram matrix."""
    matrix = gram_matrix(stored, space)
    if matrix is None:
        if stored.order == GRAM:
            raise BadFileError(f"a Gram matrix must be square, got {stored}. Check the layout.")
        return None
    stored.check_finite()
    values, vectors = np.linalg.eigh(matrix)
    rank = int((abs(values) > ROUGHLY * abs(values).max()).sum())
    if space is None:
        raise BadFileError(
            f"the space must be known, and this Gram matrix of rank {rank} does not say whether "
            f"it is of lines, subspaces or points. Give {GIVE_SPACE}, with -d {rank}."
        )
    # Entries with few digits raise the rank a little.
    if _is_hermitian(matrix) and abs(values[: -space.d]).max(initial=0) < ROUGHLY * values[-1]:
        kept = vectors[:, -space.d :]
        if values[0] > -ROUGHLY * values[-1]:
            matrix = kept * values[-space.d :].clip(0) @ adjoint(kept)
    return computed(stored, space, space.from_gram(matrix), "a Gram matrix")


def _seems_gram(matrix: Array, space: Space | None) -> bool:
    if not _is_hermitian(matrix):
        return False
    if space is not None and len(matrix) != space.d:
        return True
    # A matrix of unit vectors with ones on its diagonal is the identity.
    if abs(matrix - np.eye(len(matrix))).max() < ROUGHLY:
        return False
    values = np.linalg.eigvalsh(matrix)
    is_singular = space is None and values[0] < ROUGHLY * values[-1]
    has_ones = abs(matrix.diagonal() - 1).max() < ROUGHLY
    return bool(values[0] > -ROUGHLY * values[-1] and (has_ones or is_singular))


def _is_hermitian(matrix: Array) -> bool:
    with np.errstate(all="ignore"):
        return bool(abs(matrix - adjoint(matrix)).max() < _ASYMMETRY * abs(matrix).max())
