"""The file beside an archive where finished cells wait, because HDF5 is not safe to append to.

Each line is a checksum and an entry in JSON. A line that a kill or a full disk cut short fails
its checksum and is passed over.
"""

import base64
import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gpkg._archive.entries import Cell, Entry


def journal_path(archive: Path) -> Path:
    """Where the archive's journal is, if it has one."""
    return archive.with_name(f"{archive.name}.journal")


def append(archive: Path, entry: Entry) -> None:
    """Add an entry, and return once it is on the disk."""
    numbers = base64.b64encode(entry.numbers.astype("<f8").tobytes()).decode()
    fields = vars(entry) | {"entries": numbers, "runs": sorted(entry.runs)}
    del fields["numbers"]
    if entry.merit is None:  # a plain cell's line is that of format version 1
        del fields["merit"]
    text = json.dumps(fields).encode()
    with journal_path(archive).open("ab") as file:
        # The line break comes first, to part this line from one that was cut short.
        file.write(b"\n" + _checksum(text) + b" " + text)
        file.flush()
        os.fsync(file.fileno())


def replay(archive: Path) -> Iterator[Entry]:
    """The whole entries in the archive's journal, oldest first."""
    try:
        lines = journal_path(archive).read_bytes().split(b"\n")
    except FileNotFoundError:
        return
    for line in lines:
        checksum, _, text = line.partition(b" ")
        if text and checksum == _checksum(text):
            fields = json.loads(text)
            fields.update(
                cell=Cell(*fields["cell"]),
                numbers=np.frombuffer(base64.b64decode(fields.pop("entries")), "<f8"),
                runs=frozenset(fields["runs"]),
            )
            yield Entry(**fields)


def _checksum(text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(text)
