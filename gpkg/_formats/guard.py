"""Keeping every writer off archives, which may hold days of work. In doubt, we refuse."""

import os
from pathlib import Path

from gpkg._formats.heaps import check_heaps_in
from gpkg._formats.signatures import HDF5

ARCHIVE = "gpkg archive"
_JOURNAL = ".journal"


def check_replaceable(path: str | os.PathLike[str], format: str | None = None) -> None:
    """Refuse to write anything but an archive over what is, or may be, an archive."""
    file = Path(path).expanduser().resolve()
    if format != ARCHIVE and (reason := _why_kept(file)):
        raise ValueError(
            f"only a sweep or a merge may write to an archive, and '{path}' {reason}. "
            "Choose another name, or delete it first."
        )


def format_attribute(file: Path) -> str | None:
    """The attribute `format` of an HDF5 file, or None. Raises if the file cannot be read."""
    # Through a Python stream, HDF5 knows nothing of locks, or of who else has the file open.
    with file.open("rb") as stream:
        if stream.read(len(HDF5)) != HDF5:
            return None
        import h5py  # slow to import, and seldom needed

        check_heaps_in(stream.fileno())
        with h5py.File(stream) as opened:
            format = opened.attrs.get("format")
    if format is None:
        return None
    return format.decode() if isinstance(format, bytes) else str(format)


def _why_kept(file: Path) -> str | None:
    if os.path.lexists(f"{file}{_JOURNAL}"):
        return f"is one, with cells in its journal '{file.name}{_JOURNAL}'"
    if not file.is_file():
        return None
    if file.suffix == _JOURNAL:
        return "is named like the journal of one"
    try:
        return "is one" if format_attribute(file) == ARCHIVE else None
    except Exception as error:  # HDF5 reports damage in many ways
        return f"may be one, since it cannot be read ({error})"
