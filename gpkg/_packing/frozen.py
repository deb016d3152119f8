"""Values that cannot be changed."""

from collections.abc import Iterator, Mapping
from typing import Any

from gpkg._types import Array


class FrozenMapping(Mapping[str, Any]):
    """A read-only mapping that, unlike the standard library's, can be pickled."""

    def __init__(self, items: dict[str, Any]) -> None:
        self._items = items

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)

    def __or__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**self, **other}

    def __ror__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**other, **self}

    def copy(self) -> dict[str, Any]:
        return dict(self)


def read_only(array: Array) -> Array:
    """The array, which its caller gives up, locked against writing."""
    array.flags.writeable = False
    return array.view()  # unlike its owner, a view cannot be made writeable again
