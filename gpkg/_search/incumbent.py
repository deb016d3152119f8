"""The best candidate so far."""

from gpkg._bounds.bounds import OPTIMAL_GAP
from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._packing.provenance import Status
from gpkg._solvers.clock import Clock
from gpkg._solvers.trace import Trace


class Incumbent:
    """Keeps the best, tells the trace of it, and stops the clock once it meets a bound."""

    def __init__(self, landscape: Landscape, clock: Clock, trace: Trace) -> None:
        self.best: Candidate | None = None
        self._landscape, self._clock, self._trace = landscape, clock, trace
        self._diameter = 0.0

    def offer(self, candidate: Candidate | None, fraction: float) -> None:
        """Note a job's result, with the share of the budget that is used."""
        landscape, clock = self._landscape, self._clock
        if candidate is not None and (self.best is None or candidate.largest < self.best.largest):
            self.best = candidate
            largest = max(candidate.largest, landscape.largest_among_fixed)
            self._diameter = landscape.overlap.to_distance(largest)
        if self.best is not None:
            self._trace.record(self._diameter, fraction)
            if self._diameter >= landscape.bound - OPTIMAL_GAP / 2:
                clock.stopped = clock.stopped or Status.BOUND_MET
