"""Worker processes that are forked from this one."""

import multiprocessing
import pickle
import signal
import warnings
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Generic

from gpkg._parallel.task import Job, Result, Task
from gpkg._signals import ENDING_SIGNALS

_POLL_SECONDS = 0.05
# With so many jobs waiting, a busy worker gets its next one early, if that fits in the pipe.
_BACKLOG, _PIPE_BYTES = 8, 2**15
# A job that has been with so many dying workers is the likely cause.
_MOST_LOSSES = 3


@dataclass
class _Order(Generic[Result]):
    pickled_job: bytes
    result: list[Result] = field(default_factory=list)
    losses: int = 0


class Forks(Generic[Job, Result]):
    """Processes that inherit the task and its kernels, and so start in milliseconds.

    Threads spend a small problem waiting for the interpreter's lock. Python's process pool would
    leave its workers behind if we were killed, and cannot be told to stop a running job.
    """

    def __init__(self, count: int, task: Task[Job, Result]) -> None:
        self._count, self._task = count, task
        self._processes: dict[Connection, BaseProcess] = {}
        self._waiting: deque[_Order[Result]] = deque()
        self._given: dict[Connection, list[_Order[Result]]] = {}

    def start(self) -> None:
        """Fork as many workers as are missing."""
        if len(self._processes) < self._count:
            with self._task.forking():
                while len(self._processes) < self._count:
                    self._fork()

    def submit(self, job: Job) -> Callable[[], Result]:
        self._waiting.append(order := _Order[Result](pickle.dumps(job)))
        return partial(self._wait_for, order)

    def close(self) -> None:
        for pipe in list(self._processes):
            self._dismiss(pipe)

    def _wait_for(self, order: _Order[Result]) -> Result:
        while True:
            self.start()
            self._hand_out()
            if order.result:
                return order.result[0]
            ready = wait(list(self._given), _POLL_SECONDS)
            for pipe in [each for each in self._given if each in ready]:
                self._receive(pipe)
            if self._task.is_stopped:
                for process in self._processes.values():
                    process.terminate()  # asks it to end its job, and to send what it has

    def _hand_out(self) -> None:
        while self._waiting:
            pipe, orders = min(self._given.items(), key=lambda item: len(item[1]))
            job = self._waiting[0].pickled_job
            may_queue = len(self._waiting) >= _BACKLOG and len(job) <= _PIPE_BYTES
            if len(orders) > may_queue:
                return
            orders.append(self._waiting.popleft())
            with suppress(OSError):  # the worker has died, as reading will show
                pipe.send_bytes(job)

    def _receive(self, pipe: Connection) -> None:
        try:
            is_result, content = pipe.recv()
        except (EOFError, OSError):
            self._take_back(self._dismiss(pipe))
            return
        if isinstance(content, BaseException):
            raise content
        if is_result:
            self._given[pipe].pop(0).result.append(content)
        else:
            self._task.hear(content)

    def _take_back(self, orders: list[_Order[Result]]) -> None:
        for order in reversed(orders):
            order.losses += 1
            if order.losses >= _MOST_LOSSES:
                raise OSError(
                    "worker processes keep dying, perhaps for lack of memory. Use fewer workers."
                )
            self._waiting.appendleft(order)

    def _dismiss(self, pipe: Connection) -> list[_Order[Result]]:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return self._given.pop(pipe)

    def _fork(self) -> None:
        context = multiprocessing.get_context("fork")
        ours, theirs = context.Pipe()
        process = context.Process(target=self._serve, args=(theirs, ours), daemon=True)
        # The child must not get our signal before it has its handler.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, *ENDING_SIGNALS})
        try:
            with warnings.catch_warnings():
                # Python warns of locks that other threads hold; a worker only computes.
                warnings.simplefilter("ignore", DeprecationWarning)
                process.start()
            self._processes[ours], self._given[ours] = process, []
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
        theirs.close()

    def _serve(self, pipe: Connection, other_end: Connection) -> None:
        def stop(*_: object) -> None:
            self._task.stop()
            if self._task.is_stuck:
                raise KeyboardInterrupt

        def tell(news: Any) -> None:
            pipe.send((False, news))

        self._task.forked()
        for number in (signal.SIGINT, *ENDING_SIGNALS):  # the parent hears these too, and decides
            signal.signal(number, stop if number == signal.SIGTERM else signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        for inherited in (other_end, *self._processes):  # so that the parent's death ends ours
            inherited.close()
        with suppress(EOFError, OSError):
            while True:
                job = pipe.recv()
                answer: Result | BaseException
                try:
                    answer = self._task.run(job, tell)
                except (Exception, KeyboardInterrupt) as error:
                    answer = error
                pipe.send((True, answer))
