"""What the user says about a file that is to be read."""

import numbers
from dataclasses import dataclass

from gpkg._formats.limits import BadFileError

GIVE_SPACE = "space= (--field, -K, -d or --sphere)"
GIVE_LAYOUT = "layout= (--layout)"


@dataclass(frozen=True)
class Hints:
    """The keyword arguments of `load`."""

    layout: str | None = None
    variable: str | None = None
    index: int | None = None

    def __post_init__(self) -> None:
        index: object = self.index
        if isinstance(index, bool) or not isinstance(index, numbers.Integral | None):
            raise TypeError(f"index must be a whole number, got {index!r}. Count from 0.")

    def index_among(self, count: int) -> int:
        """The index, or 0 if none is given, for a file of this many packings."""
        if not 0 <= (self.index or 0) < count:
            raise BadFileError(
                f"index must lie from 0 to {count - 1}, since the file holds {count} "
                f"packing{'s' * (count > 1)}; got {self.index}. Count from 0."
            )
        return self.index or 0
