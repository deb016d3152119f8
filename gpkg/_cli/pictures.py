"""Drawing into a file, for the commands that do."""

import io
import sys

from matplotlib.figure import Figure

from gpkg import _checks
from gpkg._formats.atomic import write_atomically
from gpkg._formats.guard import check_replaceable


class Picture:
    """Axes to draw on, for a path that is checked at once."""

    def __init__(self, path: str, is_globe: bool = False) -> None:
        self._path = _checks.output_path(path)
        check_replaceable(path)
        self._figure = Figure(figsize=(4.4 if is_globe else 6.4, 4.4), layout="constrained")
        known = sorted(self._figure.canvas.get_supported_filetypes().keys() - {"pgf"})  # needs TeX
        self._format = _checks.choice("the picture's suffix", self._path.suffix[1:].lower(), known)
        self.ax = self._figure.add_subplot(projection="3d" if is_globe else None)

    def save(self) -> None:
        content = io.BytesIO()
        self._figure.savefig(content, format=self._format)
        write_atomically(self._path, content.getbuffer())
        print(f"Saved to {self._path}", file=sys.stderr)
