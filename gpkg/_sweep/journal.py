"""The file beside an archive where finished cells wait, because HDF5 is not safe to append to.

Each line is a checksum and a record in JSON. A line that a kill or a full disk cut short fails
its checksum and is passed over.
"""

import base64
import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gpkg._sweep.records import Cell, Record


def journal_path(archive: Path) -> Path:
    """Where the archive's journal is, if it has one."""
    return archive.with_name(f"{archive.name}.journal")


def append(archive: Path, record: Record) -> None:
    """Add a record, and return once it is on the disk."""
    entries = base64.b64encode(record.entries.astype("<f8").tobytes()).decode()
    text = json.dumps(vars(record) | {"entries": entries, "runs": sorted(record.runs)}).encode()
    with journal_path(archive).open("ab") as file:
        # The line break comes first, to part this line from one that was cut short.
        file.write(b"\n" + _checksum(text) + b" " + text)
        file.flush()
        os.fsync(file.fileno())


def replay(archive: Path) -> Iterator[Record]:
    """The whole records in the archive's journal, oldest first."""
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
                entries=np.frombuffer(base64.b64decode(fields["entries"]), "<f8"),
                runs=frozenset(fields["runs"]),
            )
            yield Record(**fields)


def _checksum(text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(text)
