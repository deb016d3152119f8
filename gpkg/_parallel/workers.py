"""Choosing where jobs run: in the calling thread, on threads, in processes or on an executor."""

import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from functools import partial

from gpkg import _checks
from gpkg._parallel.executors import InThisThread, Processes
from gpkg._parallel.forks import Forks
from gpkg._parallel.task import Job, Result, Task


def checked_workers(workers: object, executor: object = None) -> int:
    """The number of workers, which must be 1 beside an executor."""
    count = _checks.whole_number("workers", workers, 1)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, got {executor!r}. "
            "For a Dask client, pass client.get_executor(pure=False)."
        )
    if executor is not None and count != 1:
        raise ValueError(
            f"an executor or scheduler brings its own workers, but workers = {workers} was given "
            "too. Leave one out."
        )
    return count


def open_executor(workers: int, given: Executor | None) -> AbstractContextManager[Executor]:
    """An executor for long jobs that share nothing. One that is given is left running."""
    if given is not None:
        return nullcontext(given)
    return InThisThread() if workers == 1 else Processes()


@contextmanager
def open_workers(
    workers: int, task: Task[Job, Result]
) -> Iterator[Callable[[Job], Callable[[], Result]]]:
    """Workers for the short jobs of one task. None of them outlives the block.

    Yields a function that hands over a job, and returns a function that waits for its result.
    """
    if workers == 1:
        yield lambda job: partial(task.run, job)
    elif _can_fork():
        with closing(Forks(workers, task)) as forks:
            yield forks.submit
    else:
        threads = ThreadPoolExecutor(workers)
        try:
            yield lambda job: threads.submit(task.run, job).result
        finally:
            task.stop()
            threads.shutdown(cancel_futures=True)


def _can_fork() -> bool:
    return (
        sys.platform == "linux"
        and threading.current_thread() is threading.main_thread()
        and not multiprocessing.current_process().daemon
    )
