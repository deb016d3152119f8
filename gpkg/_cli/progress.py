"""What the user sees on standard error while a solver runs."""

import multiprocessing
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from tqdm import tqdm

from gpkg._solvers.progress import progress_bar

__all__ = ["compile_notice", "progress_bar"]


class _CompileNotice(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, _: Any) -> None:
        # A forked worker must not touch the bar, whose lock it may have inherited as held.
        if not self.said and multiprocessing.parent_process() is None:
            self.said = True
            tqdm.write("Compiling kernels; later runs will reuse them.", file=sys.stderr)

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def compile_notice() -> Iterator[None]:
    """Say so, once, if a kernel has to be compiled."""
    with event.install_listener("numba:compile", _CompileNotice()):
        yield
