"""The jobs in hand. Their outcomes are taken in order, so workers' speeds change nothing."""

from collections import deque
from collections.abc import Callable

from gpkg._packing.provenance import Status
from gpkg._search.job import Job, Outcome
from gpkg._solvers.clock import Clock


class Queue:
    """`submit` hands a job to the workers, and returns a function that waits for its outcome."""

    def __init__(self, submit: Callable[[Job], Callable[[], Outcome]], clock: Clock) -> None:
        self._submit, self._clock = submit, clock
        self._waiting: deque[tuple[Job, float, Callable[[], Outcome]]] = deque()

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def expected_cost(self) -> float:
        return sum(expected for _, expected, _ in self._waiting)

    def put(self, job: Job, expected_cost: float) -> None:
        self._waiting.append((job, expected_cost, self._submit(job)))

    def get(self) -> tuple[Job, float, Outcome] | None:
        """The oldest job, with its expected cost and its outcome; None if it no longer counts."""
        job, expected, outcome = self._waiting.popleft()
        if self._clock.stopped in (Status.BOUND_MET, Status.FEASIBLE, Status.CALLBACK):
            return None  # what other workers have found since must not change the result
        return job, expected, outcome()
