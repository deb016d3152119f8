"""What the user sees while a solver runs."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gpkg._solvers.base import Callback, Progress

_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
_TICK_SECONDS = 1.0
# A log file gets a line after so many seconds, and then after each pause of so many.
_FIRST_LINE, _LINE_PAUSE = 10.0, 30.0


@contextmanager
def progress_bar(label: str = "packing", then: Callback | None = None) -> Iterator[Callback]:
    """A callback that shows the best diameter so far on standard error, and then calls another.

    A terminal or a notebook gets a bar, and anything else a line now and then.
    """
    from tqdm.auto import tqdm

    has_bar = sys.stderr.isatty() or "ipykernel" in sys.modules
    best, done = "no packing yet", threading.Event()
    with tqdm(total=1.0, desc=label, bar_format=_LAYOUT, leave=False, disable=not has_bar) as bar:

        def update(progress: Progress) -> bool | None:
            nonlocal best
            best = f"best diameter {progress.diameter:.10f}"
            if progress.objective is not None:
                best = f"best objective {progress.objective:.12g}"
            bar.set_postfix_str(best, refresh=False)
            bar.update(progress.fraction - bar.n)
            return None if then is None else then(progress)

        def tick() -> None:  # one attempt at a large problem can take many seconds
            began, due = time.monotonic(), _FIRST_LINE
            while not done.wait(_TICK_SECONDS):
                bar.refresh()
                if not has_bar and (seconds := time.monotonic() - began) >= due:
                    due += _LINE_PAUSE
                    with suppress(OSError):  # the terminal may have closed
                        print(f"{label}: {best} after {seconds:.0f} s", file=sys.stderr, flush=True)

        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield update
        finally:
            done.set()
            ticker.join()
