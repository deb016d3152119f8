"""What the user sees on standard error while a solver runs."""

import multiprocessing
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from tqdm import tqdm

from gpkg._solvers.base import Callback, Progress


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


@contextmanager
def progress_bar(label: str = "packing") -> Iterator[Callback]:
    """A solver's callback that shows the best diameter so far, on a terminal only."""
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    # disable=None turns the bar off when standard error is no terminal.
    with tqdm(total=1.0, desc=label, bar_format=layout, leave=False, disable=None) as bar:

        def update(progress: Progress) -> None:
            bar.set_postfix_str(f"best diameter {progress.diameter:.10f}", refresh=False)
            bar.update(progress.fraction - bar.n)

        def tick() -> None:  # one attempt at a large problem can take many seconds
            while not done.wait(1.0):
                bar.refresh()

        done = threading.Event()
        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield update
        finally:
            done.set()
            ticker.join()
