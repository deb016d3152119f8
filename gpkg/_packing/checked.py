"""The check of an argument that must be a packing."""

from gpkg._packing.packing import Packing


def checked_packing(packing: object) -> Packing:
    """Return `packing` if it is one."""
    if not isinstance(packing, Packing):
        raise TypeError(
            f"packing must be a Packing, got {type(packing).__name__}. "
            "Make one with gpkg.Packing(space, bases) or gpkg.load(path)."
        )
    return packing
