"""The signals with which a cluster's scheduler and a closed terminal end a process."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

ENDING_SIGNALS = tuple(
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)
)


@contextmanager
def ending_like_ctrl_c() -> Iterator[None]:
    """Make them act as Ctrl-C does. One that is ignored, as under nohup, stays so."""
    with ExitStack() as stack:
        for number in (
            ENDING_SIGNALS if threading.current_thread() is threading.main_thread() else ()
        ):
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, signal.default_int_handler)
                stack.callback(signal.signal, number, signal.SIG_DFL)
        yield
