"""Choosing the diameter that each run of alternating projection aims at."""

from gpkg._result.packing import Packing
from gpkg._result.provenance import Status
from gpkg._types import Array


class MuSearch:
    """Aim at the bound, then lower the aim towards what the runs attain.

    Each run goes on from the last. A run that aims too high ends at a compromise, which is the
    nearer to a local optimum the less the aim overshoots. So the aim stays while the residual
    still falls quickly, and otherwise gives up most of its lead. Once the lead is tiny, or the
    aim is below the best diameter so far, the search starts afresh.
    """

    def __init__(self, bound: float, start: Array | None) -> None:
        self.target = self._bound = bound
        self.start = start

    @property
    def aims_at_bound(self) -> bool:
        return self.target == self._bound

    def advance(self, last: Packing, best: Packing) -> None:
        """Set `target` and `start` for the next run."""
        residuals = last.history["residual"]
        lead = self.target - last.diameter
        self.start = last.bases
        if last.status is Status.FEASIBLE or lead < 1e-11:
            self.target = min(self._bound, self.target * 1.002)
            if self.aims_at_bound:
                self.start = None
        elif residuals[-1] > 0.97 * residuals[len(residuals) // 2]:
            self.target = last.diameter + 0.35 * lead
            if self.target < best.diameter or lead < 1e-7:
                # Aiming just past the best keeps a fresh run from collapsing members together.
                self.target, self.start = min(self._bound, best.diameter * 1.02 + 1e-3), None
