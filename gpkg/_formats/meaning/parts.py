"""Complex matrices that a file holds as real and imaginary parts."""

from collections.abc import Iterator

import numpy as np

from gpkg._formats.stored import Stored, join_parts
from gpkg._geometry.spaces import Space
from gpkg._types import Array


def complex_views(stored: Stored, space: Space | None) -> Iterator[Array]:
    """The array itself, and then the complex arrays whose parts it may hold."""
    array = stored.doubles()
    yield array
    if stored.is_complex or (space is not None and not space.is_complex):
        return
    if array.ndim > 2:
        for axis in (-1, 0):
            if array.shape[axis] == 2:
                yield join_parts(np.moveaxis(array, axis, -1))
    elif array.ndim == 2 and array.shape[1] % 2 == 0 and array.shape[1] > 2:
        yield join_parts(array.reshape(len(array), -1, 2))
        yield join_parts(array.reshape(len(array), 2, -1).swapaxes(1, 2))
