"""Ctrl-C, and the signals with which a scheduler or a closed terminal ends a process."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from gpkg._packing.provenance import Status
from gpkg._signals import ENDING_SIGNALS
from gpkg._solvers.clock import Clock


@contextmanager
def stopping_on_signals(clock: Clock, delay_the_end: bool) -> Iterator[None]:
    """Let a signal that would raise KeyboardInterrupt only stop the clock.

    It still raises while a kernel compiles, which no clock can stop, and on a second Ctrl-C.
    With `delay_the_end`, a signal that would end the process does the same, and ends it afterwards.
    """
    fatal: list[int] = []
    delayed: list[int] = []

    def stop(number: int, _: object) -> None:
        clock.is_abandoned = number == signal.SIGINT and clock.stopped is Status.INTERRUPTED
        clock.stopped = Status.INTERRUPTED
        if number in fatal:
            delayed.append(number)
        if clock.is_abandoned or clock.is_paused:
            raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    try:
        with ExitStack() as stack:
            for number in (signal.SIGINT, *ENDING_SIGNALS) if in_main_thread else ():
                handler = signal.getsignal(number)
                if delay_the_end and handler == signal.SIG_DFL:
                    fatal.append(number)
                if number in fatal or handler is signal.default_int_handler:
                    stack.callback(signal.signal, number, signal.signal(number, stop))
            yield
    finally:
        if delayed:
            signal.raise_signal(delayed[0])
