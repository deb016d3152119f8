"""Where jobs run: in the calling thread, on other threads, or in forked processes."""

import multiprocessing
import pickle
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import TypeAlias

import numpy as np

from gpkg._descent.landscape import Landscape
from gpkg._kernels.lbfgs import fresh_memory
from gpkg._packing.provenance import Status
from gpkg._search.assignment import Assignment, Outcome
from gpkg._solvers.budget import Budget

# Hands over a job, and returns a function that waits for its outcome.
Submit: TypeAlias = Callable[[Assignment], Callable[[], Outcome]]
_POLL_SECONDS = 0.05
# With so many jobs waiting, a busy worker gets its next one early, if that fits in the pipe.
_BACKLOG, _PIPE_BYTES = 8, 2**15


@contextmanager
def open_workers(count: int, problem: Landscape, budget: Budget) -> Iterator[Submit]:
    """So many workers for one search. None of them outlives the block."""
    if count == 1:
        yield lambda assignment: partial(assignment.run, problem, budget)
    elif _can_fork():
        forks = _Forks(count, problem, budget)
        try:
            yield forks.submit
        finally:
            forks.close()
    else:
        executor, clock = ThreadPoolExecutor(count), budget.clock
        try:
            yield lambda assignment: executor.submit(assignment.run, problem, budget).result
        finally:
            stopped, clock.stopped = clock.stopped, clock.stopped or Status.WORK_LIMIT
            executor.shutdown(cancel_futures=True)
            clock.stopped = stopped


def _can_fork() -> bool:
    return (
        sys.platform == "linux"
        and threading.current_thread() is threading.main_thread()
        and not multiprocessing.current_process().daemon
    )


class _Forks:
    """Processes that inherit the problem and its kernels, and so start in milliseconds.

    Threads spend a small problem waiting for the interpreter's lock. Python's process pool would
    leave its workers behind if we were killed, and cannot be told to stop a running job.
    """

    def __init__(self, count: int, problem: Landscape, budget: Budget) -> None:
        self._count, self._problem, self._budget = count, problem, budget
        self._processes: dict[Connection, BaseProcess] = {}
        self._waiting: deque[tuple[bytes, list[Outcome]]] = deque()
        self._given: dict[Connection, list[list[Outcome]]] = {}
        # Two steps load the main kernel here, for all to inherit.
        points = problem.random_points(2, np.random.default_rng(0))
        problem.minimise(
            problem.layout(2), problem.model, fresh_memory(points), points, 0.0, 2, 2, 0.0
        )

    def submit(self, assignment: Assignment) -> Callable[[], Outcome]:
        slot: list[Outcome] = []
        self._waiting.append((pickle.dumps(assignment), slot))
        return partial(self._wait_for, slot)

    def close(self) -> None:
        for pipe, process in self._processes.items():
            process.kill()
            process.join()
            pipe.close()

    def _wait_for(self, slot: list[Outcome]) -> Outcome:
        clock = self._budget.clock
        while len(self._processes) < self._count:
            self._fork()
        while True:
            self._hand_out()
            if slot:
                return slot[0]
            ready = wait(list(self._given), _POLL_SECONDS)
            for pipe in [each for each in self._given if each in ready]:
                self._receive(pipe)
            if clock.stopped:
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
            answer, origin = pipe.recv()
        except (EOFError, OSError):
            raise OSError(
                "a worker process has died, perhaps for lack of memory. Use fewer workers."
            ) from None
        if isinstance(answer, Exception):
            raise answer
        self._budget.clock.allow_for(origin)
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
        clock = self._budget.clock
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: setattr(clock, "stopped", Status.INTERRUPTED))
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        for inherited in (other_end, *self._processes):  # so that the parent's death ends ours
            inherited.close()
        with suppress(EOFError, OSError):
            while True:
                assignment = pipe.recv()
                try:
                    answer = assignment.run(self._problem, self._budget)
                except Exception as error:
                    answer = error
                pipe.send((answer, clock.origin))
