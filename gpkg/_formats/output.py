"""What a format's writer is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gpkg._formats.description import members_in_words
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

    @property
    def description(self) -> str:
        """Such as "6 planes in R^5". A reader that finds it in a heading knows the space."""
        space = self.space
        return members_in_words(space_label(space), space.K, space.d, len(self.bases))

    @property
    def vectors(self) -> Array:
        """The vectors (NK, d), member by member."""
        return self.bases.swapaxes(1, 2).reshape(-1, self.space.d)
