"""How much a piece of the search may spend."""

import math

from gpkg._solvers.clock import Clock


class Budget:
    """So many seconds: on the clock when there is a time limit, and nominal ones when not."""

    def __init__(self, clock: Clock, seconds: float) -> None:
        self.clock = clock
        self.spent = 0.0
        self._timed = clock.limit < math.inf
        self._end = clock.seconds + seconds if self._timed else seconds

    def spend(self, cost: float) -> None:
        self.spent += cost

    @property
    def left(self) -> float:
        if self.clock.stopped:
            return 0.0
        return self._end - (self.clock.seconds if self._timed else self.spent)

    def part(self, seconds: float, reserve: float) -> "Budget":
        """A budget for one job, which on the clock ends `reserve` before this one at the latest."""
        # In nominal time, what is left here depends on which other jobs have ended.
        return Budget(self.clock, min(seconds, self.left - reserve) if self._timed else seconds)
