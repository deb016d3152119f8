"""The best diameter against time."""

import math

from gpkg._packing.provenance import Status
from gpkg._solvers.base import Callback, Progress
from gpkg._solvers.clock import Clock


class Trace:
    """Records each improvement for a packing's history, and keeps the callback informed."""

    def __init__(self, clock: Clock, callback: Callback | None) -> None:
        self.history: dict[str, list[float]] = {"seconds": [], "diameter": []}
        self.best = -math.inf
        self._clock = clock
        self._callback = callback

    def record(self, diameter: float, fraction: float) -> bool:
        """Note a diameter, with the share of the work done. Return whether it is the best."""
        seconds, improved = self._clock.seconds, diameter > self.best
        if improved:
            self.best = diameter
            self.history["seconds"].append(seconds)
            self.history["diameter"].append(diameter)
        if self._callback is not None:
            fraction = min(max(fraction, seconds / self._clock.limit), 1.0)
            try:
                if self._callback(Progress(seconds, self.best, fraction)) is True:
                    self._clock.stopped = self._clock.stopped or Status.CALLBACK
            except KeyboardInterrupt:
                self._clock.stopped = Status.INTERRUPTED
        return improved
