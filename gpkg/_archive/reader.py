"""Reading an archive together with its journal. It takes no lock."""

from pathlib import Path

from gpkg._archive import journal, layout
from gpkg._archive.entries import Cell, Entry, keep_better
from gpkg._formats.netcdf import read_dataset


def read_entries(path: Path, missing_ok: bool = False) -> dict[Cell, Entry]:
    """Every finished cell of the archive at a resolved path."""
    # The journal first: should a writer fold it in meanwhile, the file will have its cells.
    waiting = list(journal.replay(path))
    if path.exists():
        entries = _read_file(path)
    elif missing_ok or waiting:
        entries = {}
    else:
        raise FileNotFoundError(
            f"an archive must exist to be read, and '{path}' does not. "
            "Check the path, or make one with a sweep."
        )
    for entry in waiting:
        keep_better(entries, entry)
    return entries


def _read_file(path: Path) -> dict[Cell, Entry]:
    dataset = read_dataset(path, layout.FORMAT, layout.FORMAT_VERSION)
    try:
        return layout.from_dataset(dataset)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise ValueError(
            f"'{path}' must be a whole gpkg archive, but parts are missing or were changed "
            f"({error}). Use the file as gpkg wrote it."
        ) from error
