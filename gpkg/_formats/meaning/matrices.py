"""Members that are given by their Gram matrix or by their projectors."""

import math
from collections.abc import Iterator

import numpy as np

from gpkg._formats.hints import GIVE_SPACE
from gpkg._formats.limits import BadFileError
from gpkg._formats.meaning.layouts import GRAM, PROJECTORS
from gpkg._formats.meaning.members import ROUGHLY, Members, computed
from gpkg._formats.stored import Stored
from gpkg._geometry.linalg import adjoint
from gpkg._geometry.spaces import Grassmannian, Space, Sphere
from gpkg._types import Array


def is_gram(stored: Stored, space: Space | None) -> bool:
    """Whether the array is a Gram matrix rather than a table of vectors."""
    if stored.order is not None or not stored.is_square:
        return stored.order == GRAM
    matrix = stored.doubles()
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


def from_gram(stored: Stored, space: Space | None) -> Members | None:
    """The members, if the array is their Gram matrix (KN, KN)."""
    if not is_gram(stored, space):
        return None
    stored.check_finite()
    matrix = stored.doubles()
    if not stored.is_square:
        raise BadFileError(f"a Gram matrix must be square, got {stored}. Check the layout.")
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


def from_projectors(stored: Stored, space: Space | None) -> Members | None:
    """The members, if the array holds a positive multiple of each one's projector (d, d)."""
    if stored.order not in (None, PROJECTORS):
        return None
    for stack in _square_stacks(stored):
        # Most arrays fail at once.
        if not (_ranks(stack[:1]).all() and (ranks := _ranks(stack)).all()):
            continue
        K, d = int(ranks[0]), stack.shape[1]
        if (ranks != K).any():
            odd = int((ranks != K).argmax())
            raise BadFileError(
                f"projectors must have one rank, but the first has {K} and number {odd} (counting "
                f"from 0) has {ranks[odd]}. Mend or remove that member."
            )
        found = Grassmannian("complex" if stored.is_complex else "real", K, d)
        if space is not None and (isinstance(space, Sphere) or (space.K, space.d) != (K, d)):
            raise BadFileError(
                f"the space must be that of the file's projectors, {found}; got {space}. "
                "Leave the space out."
            )
        bases = np.linalg.eigh(stack)[1][..., -K:]
        return computed(stored, space or found, bases, "projectors")
    if stored.order == PROJECTORS:
        stored.check_finite()
        raise BadFileError(
            f"projectors must be two or more Hermitian matrices P with P² = cP, and {stored} does "
            "not hold such. Check the layout and the entries."
        )
    return None


def _square_stacks(stored: Stored) -> Iterator[Array]:
    """The stacks (N, d, d) that the array may be: in three axes, or laid out in a table."""
    array = stored.doubles()
    if array.ndim == 3:
        stacks = [np.moveaxis(array, axis, 0) for axis in (0, 2, 1)]
        yield from (stack for stack in stacks if stack.shape[1] == stack.shape[2])
    elif array.ndim == 2:
        for table, undo in ((array, (0, 1, 2)), (array.T, (0, 2, 1))):
            count, width = table.shape
            if count > width and count % width == 0:
                yield table.reshape(-1, width, width).transpose(undo)
            if math.isqrt(width) ** 2 == width:
                yield table.reshape(count, math.isqrt(width), -1)


def _ranks(stack: Array) -> Array:
    """The rank of each matrix that is a multiple of a proper projector, and 0 for others."""
    with np.errstate(all="ignore"):
        trace = np.trace(stack, axis1=1, axis2=2).real
        scale = (abs(stack) ** 2).sum(axis=(1, 2)) / trace
        plain = stack / scale[:, None, None]
        errors = np.maximum(abs(plain @ plain - plain), abs(plain - adjoint(plain)))
        ranks = (trace / scale).round()
        is_proper = (errors.max(axis=(1, 2)) < ROUGHLY) & (trace > 0) & (ranks < stack.shape[1])
    return np.where(is_proper, ranks, 0).astype(int)


def _is_hermitian(matrix: Array) -> bool:
    with np.errstate(all="ignore"):
        return bool(abs(matrix - adjoint(matrix)).max() < 1e-5 * abs(matrix).max())
