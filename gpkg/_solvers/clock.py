"""A solver's clock, which stands still while kernels are compiled."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from gpkg._packing.provenance import Status


class Clock:
    """Seconds since a solver began, compilation aside, and whether it has been told to stop."""

    def __init__(self, limit: float | None) -> None:
        self.limit = math.inf if limit is None else limit
        self.stopped: Status | None = None
        # Whether a second Ctrl-C has asked not even to wait for the result.
        self.is_abandoned = False
        # The moment from which seconds count. It moves later by each pause for compiling.
        self.origin = time.perf_counter()
        self._paused_at = 0.0
        self._pauses = 0
        self._lock = threading.Lock()
        self._threads = {threading.get_ident()}

    @property
    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self.origin

    @property
    def expired(self) -> bool:
        return self.stopped is not None or self.seconds >= self.limit

    @property
    def is_paused(self) -> bool:
        return self._pauses > 0

    def allow_for(self, origin: float) -> None:
        """Take over the pauses of this clock's copy in another process."""
        self.origin = max(self.origin, origin)

    def enlist_this_thread(self) -> None:
        """Pause when this thread compiles. What other threads compile is not the solver's time."""
        self._threads.add(threading.get_ident())

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._pause()
        try:
            yield
        finally:
            self._resume()

    @contextmanager
    def pausing_to_compile(self) -> Iterator[None]:
        with event.install_listener("numba:compiler_lock", _PauseToCompile(self)):
            yield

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
        if threading.get_ident() in self._clock._threads:
            self._clock._pause()

    def on_end(self, _: Any) -> None:
        if threading.get_ident() in self._clock._threads:
            self._clock._resume()
