"""What a format's writer is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gpkg._formats.description import members_in_words
from gpkg._formats.meaning.arranging import arranged
from gpkg._formats.text.writing import rows_text
from gpkg._geometry.spaces import Space, space_label
from gpkg._types import Array

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True)
class Output:
    """The bases (N, d, K) of a packing, bound for the file of this name."""

    name: str
    space: Space
    bases: Array
    to_dataset: Callable[[], "xarray.Dataset"]
    layout: str | None = None
    b_values: Array | None = None

    @property
    def description(self) -> str:
        """Such as "6 planes in R^5". A reader that finds it in a heading knows the space."""
        space = self.space
        return members_in_words(space_label(space), space.K, space.d, len(self.bases))

    @property
    def vectors(self) -> Array:
        """The vectors (NK, d), member by member."""
        return self.bases.swapaxes(1, 2).reshape(-1, self.space.d)

    @property
    def described(self) -> str:
        """The description, with the layout if one is chosen."""
        return self.description + (f"; layout {self.layout}" if self.layout else "")

    @property
    def heading(self) -> str:
        """The description of `table`."""
        return self.described if self.layout else f"{self.description}; one vector a row"

    @property
    def table(self) -> Array:
        """The rows and columns of the chosen layout, or else `vectors`."""
        array = self.array(self.vectors).squeeze()
        return array.reshape(-1, array.shape[-1] if array.ndim > 1 else 1)

    def table_bytes(self, separator: str, unit: str = "i") -> bytes:
        """`heading` as a comment, then `table`. `unit` is the letter for √−1."""
        rows = rows_text(self.table, separator).replace("j", unit)
        return f"# {self.heading}\n{rows}".encode()

    def array(self, default: Array) -> Array:
        """The numbers in the chosen layout, or else the format's default."""
        return default if self.layout is None else arranged(self.space, self.bases, self.layout)
