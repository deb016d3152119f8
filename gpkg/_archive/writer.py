"""Writing an archive: each cell to the journal at once, and the whole file now and then."""

import glob
import os
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gpkg import _checks
from gpkg._archive import journal, layout
from gpkg._archive.entries import Entry, keep_better
from gpkg._archive.locking import sole_writer
from gpkg._archive.reader import read_entries
from gpkg._formats.netcdf import write_dataset

_LEAST_PAUSE = 2.0
# Pausing in proportion to a rewrite's cost keeps the cost for each cell from growing with the file.
_PAUSE_PER_REWRITE = 20


class Writer:
    """The entries of a locked archive. `open_writer` makes one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.entries = read_entries(path, missing_ok=True)
        self._is_behind = not path.exists() or journal.journal_path(path).exists()
        self._mutex = threading.Lock()
        self._closing = threading.Event()

    def add(self, entry: Entry) -> bool:
        """Keep the entry if it is better, safely on the disk. Return whether anything changed."""
        with self._mutex, self._explaining_failure():
            if self._closing.is_set():
                raise ValueError(
                    f"an archive must be open to take a packing, and '{self.path}' is closed. "
                    "Add it inside the with block."
                )
            if changed := keep_better(self.entries, entry):
                self._is_behind = True
                journal.append(self.path, entry)
            return changed

    def add_copies(self, entries: Iterable[Entry]) -> None:
        """Add entries that are safe in another file, and so need no journal."""
        with self._mutex:
            for entry in entries:
                self._is_behind |= keep_better(self.entries, entry)

    def _rewrite(self) -> None:
        with self._mutex, self._explaining_failure():
            if self._is_behind:
                write_dataset(self.path, layout.to_dataset(self.entries))
                _sync_folder(self.path.parent)
                journal.journal_path(self.path).unlink(missing_ok=True)
                self._is_behind = False

    def _rewrite_until_closed(self) -> None:
        pause = _LEAST_PAUSE
        while not self._closing.wait(pause):
            began = time.thread_time()
            with suppress(OSError):  # the journal has the cells, and the last rewrite will tell
                self._rewrite()
            pause = max(_LEAST_PAUSE, _PAUSE_PER_REWRITE * (time.thread_time() - began))

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise OSError(
                error.errno,
                f"cannot write '{self.path}': {error.strerror or error}. The cells saved so far "
                "are safe in it or in its journal. Make room, and run the same command again.",
            ) from error


@contextmanager
def open_writer(path: str | os.PathLike[str]) -> Iterator[Writer]:
    """Lock an archive, creating it if need be. On leaving, the file itself holds every cell."""
    file = _checks.output_path(path).resolve()
    with sole_writer(file):
        writer = Writer(file)
        for draft in file.parent.glob(f".{glob.escape(file.name)}.{'[0-9a-f]' * 8}.tmp"):
            draft.unlink()  # left by a writer that was killed
        writer._rewrite()
        # A thread, because the caller may spend hours on its next cell.
        thread = threading.Thread(target=writer._rewrite_until_closed, daemon=True)
        thread.start()
        try:
            yield writer
        finally:
            writer._closing.set()
            thread.join()
            writer._rewrite()


def _sync_folder(folder: Path) -> None:
    """Make a rename outlast a power cut, where the system can open and sync a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
