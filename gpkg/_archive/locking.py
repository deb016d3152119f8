"""One writer at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def sole_writer(archive: Path) -> Iterator[None]:
    """Hold the archive's lock, or refuse. The system frees the lock of a process that dies."""
    lock = FileLock(archive.with_name(f".{archive.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise BlockingIOError(
            f"an archive takes one writer at a time, and '{archive}' is locked by another. "
            "Wait for it to end, or write to another file and merge the two."
        ) from None
    try:
        yield
    finally:
        lock.release()
