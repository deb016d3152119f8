"""Reading an archive together with its journal. It takes no lock."""

from pathlib import Path

from gpkg._formats.netcdf import read_dataset
from gpkg._sweep import journal, layout
from gpkg._sweep.records import Cell, Record, keep_better


def read_records(path: Path, missing_ok: bool = False) -> dict[Cell, Record]:
    """Every finished cell of the archive at a resolved path."""
    # The journal first: should a writer fold it in meanwhile, the file will have its cells.
    waiting = list(journal.replay(path))
    if path.exists():
        records = _read_file(path)
    elif missing_ok or waiting:
        records = {}
    else:
        raise FileNotFoundError(
            f"an archive must exist to be read, and '{path}' does not. "
            "Check the path, or make one with a sweep."
        )
    for record in waiting:
        keep_better(records, record)
    return records


def _read_file(path: Path) -> dict[Cell, Record]:
    dataset = read_dataset(path, layout.FORMAT, layout.FORMAT_VERSION)
    try:
        return layout.from_dataset(dataset)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise ValueError(
            f"'{path}' must be a whole gpkg archive, but parts are missing or were changed "
            f"({error}). Use the file as gpkg wrote it."
        ) from error
