"""What a reader finds in a file, before its axes are given a meaning."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpkg._types import Array


@dataclass(frozen=True)
class Stored:
    """An array of numbers, and what its file says about it.

    Attributes:
        numbers: The array, with the shape that it has in the file.
        heading: Titles, comments and column names.
        usual_order: The order of three axes that is usual in this kind of file.
        notes: What the reader decided, as sentences for the user.
        spellings: For text, gives the parts of each number as written, in the shape of `parts`.
    """

    numbers: Array
    heading: str = ""
    usual_order: str = "NdK"
    notes: tuple[str, ...] = ()
    spellings: Callable[[], Array] | None = None

    @property
    def is_complex(self) -> bool:
        """Whether the numbers have imaginary parts."""
        return self.numbers.dtype.kind == "c"

    @property
    def shape(self) -> tuple[int, ...]:
        """The lengths of the axes that are longer than 1, which MATLAB would not all keep."""
        return tuple(length for length in self.numbers.shape if length != 1)

    def parts(self) -> Array:
        """The numbers with a last axis for the real part and, if there is one, the imaginary."""
        return split_parts(self.numbers)


def split_parts(numbers: Array) -> Array:
    """Real numbers (..., 1) or (..., 2) from real or complex ones (...)."""
    if numbers.dtype.kind == "c":
        return np.stack([numbers.real, numbers.imag], axis=-1)
    return numbers[..., None]


def join_parts(parts: Array) -> Array:
    """The inverse of `split_parts`, in double precision."""
    with np.errstate(over="ignore", invalid="ignore"):
        doubles = np.ascontiguousarray(parts, np.float64)
    return (doubles.view(np.complex128) if parts.shape[-1] == 2 else doubles)[..., 0]
