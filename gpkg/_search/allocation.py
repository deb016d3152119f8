"""Sharing the work among tactics, by how well each has paid."""

from collections.abc import Sequence
from typing import TypeVar

from gpkg._search.operators.base import Tactic

Chosen = TypeVar("Chosen", bound=Tactic)
# Each reward fades older ones by this factor, for what paid at first may not pay later.
_FADING = 0.97
# The least share that a tactic keeps, relative to its prior: rare finds come with no warning.
_EXPLORATION = 0.5


class Allocation:
    """Fair queueing: each tactic's clock runs at its cost over its share, and the earliest goes."""

    def __init__(self, tactics: Sequence[Tactic], first_cost: float) -> None:
        self._clock = dict.fromkeys(tactics, 0.0)
        self._usual_cost = dict.fromkeys(tactics, first_cost)
        self._work = dict.fromkeys(tactics, first_cost)
        self._reward = dict.fromkeys(tactics, 0.0)

    def choose(self, among: Sequence[Chosen]) -> tuple[Chosen, float]:
        """The next tactic, and the cost that it is charged in advance."""
        tactic = min(among, key=self._clock.__getitem__)
        now, advance = self._clock[tactic], self._usual_cost[tactic]
        for other in self._clock:  # a tactic gains nothing by being unavailable
            self._clock[other] = max(self._clock[other], now)
        self._clock[tactic] += advance / self._share(tactic)
        return tactic, advance

    def settle(self, tactic: Tactic, advance: float, cost: float, rank: int | None) -> None:
        """Charge a job's true cost, and reward it by the rank that its result took in the pool."""
        self._clock[tactic] += (cost - advance) / self._share(tactic)
        self._usual_cost[tactic] += 0.3 * (cost - self._usual_cost[tactic])
        self._work[tactic] += cost
        if rank is not None:
            for other in self._reward:
                self._reward[other] *= _FADING
                self._work[other] *= _FADING
            self._reward[tactic] += 1 / (1 + rank)

    def _share(self, tactic: Tactic) -> float:
        rewards = sum(self._reward.values())
        expected = rewards * self._work[tactic] / sum(self._work.values())
        return tactic.prior * (_EXPLORATION + (self._reward[tactic] + 0.3) / (expected + 0.3))
