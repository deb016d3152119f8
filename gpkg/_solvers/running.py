"""The conditions under which a solver runs: its clock, Ctrl-C, and one BLAS thread."""

from collections.abc import Iterator
from contextlib import contextmanager

from gpkg._solvers.blas import one_blas_thread
from gpkg._solvers.clock import Clock
from gpkg._solvers.signals import stopping_on_signals


@contextmanager
def running(time_limit: float | None, saves_work: bool = False) -> Iterator[Clock]:
    """Run a solver. With `saves_work`, a signal that ends the process waits for the block."""
    clock = Clock(time_limit)
    with stopping_on_signals(clock, saves_work), one_blas_thread(), clock.pausing_to_compile():
        yield clock
