"""Worker processes that are forked from this one."""

import multiprocessing
import pickle
import signal
import warnings
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Generic

from gpkg._parallel.task import Job, Result, Task

_POLL_SECONDS = 0.05
# With so many jobs waiting, a busy worker gets its next one early, if that fits in the pipe.
_BACKLOG, _PIPE_BYTES = 8, 2**15


class Forks(Generic[Job, Result]):
    """Processes that inherit the task and its kernels, and so start in milliseconds.

    Threads spend a small problem waiting for the interpreter's lock. Python's process pool would
    leave its workers behind if we were killed, and cannot be told to stop a running job.
    """

    def __init__(self, count: int, task: Task[Job, Result]) -> None:
        self._count, self._task = count, task
        self._processes: dict[Connection, BaseProcess] = {}
        self._waiting: deque[tuple[bytes, list[Result]]] = deque()
        self._given: dict[Connection, list[list[Result]]] = {}
        task.prepare()

    def submit(self, job: Job) -> Callable[[], Result]:
        slot: list[Result] = []
        self._waiting.append((pickle.dumps(job), slot))
        return partial(self._wait_for, slot)

    def close(self) -> None:
        for pipe, process in self._processes.items():
            process.kill()
            process.join()
            pipe.close()

    def _wait_for(self, slot: list[Result]) -> Result:
        while len(self._processes) < self._count:
            self._fork()
        while True:
            self._hand_out()
            if slot:
                return slot[0]
            ready = wait(list(self._given), _POLL_SECONDS)
            for pipe in [each for each in self._given if each in ready]:
                self._receive(pipe)
            if self._task.is_stopped:
                for process in self._processes.values():
                    process.terminate()  # asks it to end its job, and to send what it has

    def _hand_out(self) -> None:
        while self._waiting:
            pipe, slots = min(self._given.items(), key=lambda item: len(item[1]))
            job, slot = self._waiting[0]
            may_queue = len(self._waiting) >= _BACKLOG and len(job) <= _PIPE_BYTES
            if len(slots) > may_queue:
                return
            pipe.send_bytes(job)
            slots.append(slot)
            self._waiting.popleft()

    def _receive(self, pipe: Connection) -> None:
        try:
            answer, news = pipe.recv()
        except (EOFError, OSError):
            raise OSError(
                "a worker process has died, perhaps for lack of memory. Use fewer workers."
            ) from None
        if isinstance(answer, Exception):
            raise answer
        self._task.hear(news)
        self._given[pipe].pop(0).append(answer)

    def _fork(self) -> None:
        context = multiprocessing.get_context("fork")
        ours, theirs = context.Pipe()
        process = context.Process(target=self._serve, args=(theirs, ours), daemon=True)
        # The child must not get our signal before it has its handler.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
        try:
            with warnings.catch_warnings():
                # Python warns of locks that other threads hold; a worker only computes.
                warnings.simplefilter("ignore", DeprecationWarning)
                process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
        theirs.close()
        self._processes[ours], self._given[ours] = process, []

    def _serve(self, pipe: Connection, other_end: Connection) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: self._task.stop())
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        for inherited in (other_end, *self._processes):  # so that the parent's death ends ours
            inherited.close()
        with suppress(EOFError, OSError):
            while True:
                job = pipe.recv()
                answer: Result | Exception
                try:
                    answer = self._task.run(job)
                except Exception as error:
                    answer = error
                pipe.send((answer, self._task.news()))
