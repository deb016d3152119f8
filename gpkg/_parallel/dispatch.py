"""Feeding jobs to an executor."""

import itertools
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from queue import SimpleQueue
from typing import TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")


def finished_jobs(
    executor: Executor, jobs: Iterable[tuple[Key, Callable[[], Result]]], window: int
) -> Generator[tuple[Key, Future[Result]], None, None]:
    """Yield jobs as they end, with at most `window` in flight. Closing cancels the rest."""
    waiting = iter(jobs)
    in_flight: dict[Future[Result], Key] = {}
    # A queue, since `concurrent.futures.wait` visits every future in flight on each call.
    done: SimpleQueue[Future[Result]] = SimpleQueue()
    try:
        while True:
            for key, job in itertools.islice(waiting, window - len(in_flight)):
                future = _submit(executor, job)
                in_flight[future] = key
                future.add_done_callback(done.put)
                if not done.empty():  # save what is finished before submitting more
                    break
            if not in_flight:
                return
            future = done.get()
            yield in_flight.pop(future), future
    finally:
        for future in in_flight:
            future.cancel()


def _submit(executor: Executor, job: Callable[[], Result]) -> Future[Result]:
    try:
        return executor.submit(job)
    except Exception as error:  # this fails the one job, as an error inside it would
        refused: Future[Result] = Future()
        refused.set_exception(error)
        return refused
