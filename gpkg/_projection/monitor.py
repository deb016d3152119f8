"""Counting and recording the iterations of one run of alternating projection."""

from collections.abc import Callable
from typing import TypeAlias

from gpkg._packing.provenance import Status
from gpkg._solvers.clock import Clock

# Called with the iteration's number and ‖G − H‖; it stops the run by returning True.
IterationCallback: TypeAlias = Callable[[int, float], bool | None]


class Monitor:
    """Keeps the residuals, and ends the run at its limits. `status` says which one that was."""

    def __init__(
        self, max_iterations: int, clock: Clock, callback: IterationCallback | None
    ) -> None:
        self.residuals: list[float] = []
        self.status = Status.ITERATION_LIMIT
        self._most, self._clock, self._callback = max_iterations, clock, callback

    def go_on(self, residual: float) -> bool:
        self.residuals.append(residual)
        if self._callback is not None and self._callback(len(self.residuals), residual) is True:
            self._clock.stopped = Status.CALLBACK
        if self._clock.expired:
            self.status = self._clock.stopped or Status.TIME_LIMIT
            return False
        return len(self.residuals) < self._most
