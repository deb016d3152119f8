"""The gradient table in the header of a NRRD image, as 3D Slicer writes it."""

import re

from gpkg._formats.format import Format
from gpkg._formats.limits import BadFileError
from gpkg._formats.stored import Stored
from gpkg._formats.text.parser import read_rows


def _read(content: bytes, name: str) -> dict[str, Stored]:
    header = re.split(rb"\r?\n\r?\n", content, maxsplit=1)[0].decode(errors="replace").lower()
    rows = {
        number: line.partition(":=")[2].split()
        for number, line in enumerate(header.splitlines(), 1)
        if line.startswith("dwmri_gradient_")
    }
    if not rows:
        raise BadFileError(
            "a NRRD file must list DWMRI_gradient entries, and this one has none. "
            "Choose a diffusion-weighted image."
        )
    return {"gradients": read_rows(rows)}


FORMAT = Format(recognises=lambda content, name: content.startswith(b"NRRD000"), read=_read)
