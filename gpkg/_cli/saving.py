"""What the commands say of the file that `-o` names."""

import sys

from gpkg._packing.output import Output
from gpkg._packing.packing import Packing


def save(packing: Packing, path: str) -> None:
    """Save a finished packing."""
    output = Output(path, packing.problem)
    output.finish(packing)
    announce(output)


def announce(output: Output) -> None:
    """Say where the packing is, and where a better one has gone. Raises if the save has failed."""
    for note in output.notes:
        print(f"note: {note}", file=sys.stderr)
    if output.failure is not None:
        raise OSError(output.failure)
    print(f"Saved to {output.path}", file=sys.stderr)
