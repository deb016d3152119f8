"""The executors that a sweep uses when it is given none."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from gpkg._signals import ENDING_SIGNALS

Result = TypeVar("Result")


class InThisThread(Executor):
    """Runs each job inside `submit`, which raises its errors. Ctrl-C reaches the solver."""

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


class Processes(Executor):
    """One process for each job in flight, used again afterwards.

    Unlike in a shared pool, a process that crashes fails its own job only. The processes end at
    once on `shutdown`, and also if this process is killed.
    """

    def __init__(self) -> None:
        # Forked children would inherit the archive's lock, and the writer's thread mid-step.
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._our_end = self._context.Pipe(duplex=False)
        self._last_jobs: dict[ProcessPoolExecutor, Future[Any]] = {}

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        idle = next((pool for pool, job in self._last_jobs.items() if job.done()), None)
        pool = idle or ProcessPoolExecutor(1, self._context, _follow, (self._lifeline,))
        try:
            self._last_jobs[pool] = future = pool.submit(fn, *args, **kwargs)
        except BrokenExecutor:
            del self._last_jobs[pool]
            pool.shutdown()
            return self.submit(fn, *args, **kwargs)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._our_end.close()
        for pool in self._last_jobs:
            pool.shutdown(wait, cancel_futures=cancel_futures)
        self._lifeline.close()


def _follow(lifeline: Connection) -> None:
    """In a worker: leave signals to the parent, and exit when its end of the pipe closes."""

    def exit_when_cut() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(0)

    for number in (signal.SIGINT, *ENDING_SIGNALS):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=exit_when_cut, daemon=True).start()
