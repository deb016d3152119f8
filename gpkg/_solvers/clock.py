"""The conditions under which a solver runs: its clock, Ctrl-C, and one BLAS thread."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (threadpoolctl sees only libraries that are loaded)
from numba.core import event
from threadpoolctl import ThreadpoolController

from gpkg._packing.provenance import Status


class Clock:
    """Seconds since a solver began, compilation aside, and whether it has been told to stop."""

    def __init__(self, limit: float | None) -> None:
        self.limit = math.inf if limit is None else limit
        self.stopped: Status | None = None
        # The moment from which seconds count. It moves later by each pause for compiling.
        self.origin = time.perf_counter()
        self._paused_at = 0.0
        self._pauses = 0
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self.origin

    @property
    def expired(self) -> bool:
        return self.stopped is not None or self.seconds >= self.limit

    def allow_for(self, origin: float) -> None:
        """Take over the pauses of this clock's copy in another process."""
        self.origin = max(self.origin, origin)

    def _pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def _resume(self) -> None:
        with self._lock:
            if self._pauses == 1:
                self.origin += time.perf_counter() - self._paused_at
            self._pauses = max(self._pauses - 1, 0)


class _PauseToCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def on_start(self, _: Any) -> None:
        self._clock._pause()

    def on_end(self, _: Any) -> None:
        self._clock._resume()


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()  # finding the libraries takes longer than a small descent


@contextmanager
def running(time_limit: float | None) -> Iterator[Clock]:
    """Run a solver. The first Ctrl-C only sets `clock.stopped`; a second one raises."""
    clock = Clock(time_limit)

    def interrupt(*_: object) -> None:
        if clock.stopped is Status.INTERRUPTED:
            raise KeyboardInterrupt
        clock.stopped = Status.INTERRUPTED

    with ExitStack() as stack:
        # More BLAS threads slow small products, and would make results depend on their number.
        stack.enter_context(_thread_pools().limit(limits=1))
        stack.enter_context(event.install_listener("numba:compiler_lock", _PauseToCompile(clock)))
        in_main_thread = threading.current_thread() is threading.main_thread()
        if in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        yield clock
