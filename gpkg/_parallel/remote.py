"""A task's jobs on an executor, whose workers may be other machines."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from functools import partial
from typing import Generic

from gpkg._parallel.task import Job, Result, Task

_POLL_SECONDS = 0.05
# Dask itself runs the jobs of a lost worker again, a few times. Then so do we.
_MOST_LOSSES = 3
# What we take an executor to have if it does not say.
_USUAL_SLOTS = 4


def slots(executor: Executor) -> int:
    """How many jobs the executor runs at once. The standard interface has no way to ask."""
    if (client := getattr(executor, "_client", None)) is not None:
        return max(sum(client.nthreads().values()), 1)
    return int(getattr(executor, "_max_workers", _USUAL_SLOTS))


class Remote(Generic[Job, Result]):
    """Hands jobs to an executor, and leaves it running."""

    def __init__(self, executor: Executor, task: Task[Job, Result]) -> None:
        self._executor, self._task = executor, task
        self._pending: set[Future[Result]] = set()

    def start(self) -> None:
        """Let the workers compile before the task's time runs."""
        with self._task.waiting():
            wait(
                [self._executor.submit(self._task.warm_up()) for _ in range(slots(self._executor))]
            )

    def submit(self, job: Job) -> Callable[[], Result]:
        return partial(self._wait_for, job, self._send(job))

    def close(self) -> None:
        for future in self._pending:
            future.cancel()

    def _send(self, job: Job) -> Future[Result]:
        self._pending.add(future := self._executor.submit(self._task.elsewhere(job)))
        return future

    def _wait_for(self, job: Job, future: Future[Result]) -> Result:
        losses = 0
        while True:
            try:
                result = future.result(_POLL_SECONDS)
            except Exception as error:
                if not future.done():
                    if (stand_in := self._task.without(job)) is not None:
                        return stand_in
                elif _is_loss(error) and (losses := losses + 1) < _MOST_LOSSES:
                    future = self._send(job)
                elif future.cancelled() or future.exception() is not None:
                    raise
            else:
                self._pending.discard(future)
                return result


def _is_loss(error: Exception) -> bool:
    is_dasks = type(error).__name__ == "KilledWorker"  # Dask need not be installed
    return is_dasks or isinstance(error, BrokenExecutor | CancelledError | ConnectionError)
