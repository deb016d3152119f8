"""Sharing the work among operators, by how well each has done."""

import math
from collections.abc import Sequence
from typing import TypeVar

from gpkg._search.operators.base import Move, Operator
from gpkg._search.settings import SETTINGS

Chosen = TypeVar("Chosen", bound=Operator)


class Allocation:
    """Fair queueing: an operator's clock runs at its cost over its share, and the earliest goes."""

    def __init__(self, operators: Sequence[Operator], first_cost: float) -> None:
        self._clock = {each: -each.head_start * first_cost / each.prior for each in operators}
        self._usual_cost = dict.fromkeys(operators, first_cost)
        self._work = dict.fromkeys(operators, first_cost)
        self._reward = dict.fromkeys(operators, 0.0)
        self._failures = dict.fromkeys(operators, 0)
        # The factor on the moves' shares, which grows as the budget is used.
        self._tilt = 1.0

    def choose(self, among: Sequence[Chosen], used: float) -> tuple[Chosen, float]:
        """The next operator once this share of the budget is used, and its cost in advance."""
        self._tilt = math.pow(SETTINGS.tilt, 2 * used - 1)
        operator = min(among, key=self._clock.__getitem__)
        now, advance = self._clock[operator], self._usual_cost[operator]
        for other in self._clock:  # an operator gains nothing by being unavailable
            self._clock[other] = max(self._clock[other], now)
        self._clock[operator] += advance / self._share(operator)
        return operator, advance

    def settle(self, operator: Operator, advance: float, cost: float, rank: int | None) -> None:
        """Charge a job's true cost, and reward it by the rank that its result took in the pool."""
        self._clock[operator] += (cost - advance) / self._share(operator)
        self._usual_cost[operator] += SETTINGS.cost_memory * (cost - self._usual_cost[operator])
        self._work[operator] += cost
        self._failures[operator] = 0 if rank == 0 else self._failures[operator] + 1
        if rank is not None:
            for other in self._reward:
                self._reward[other] *= SETTINGS.fading
                self._work[other] *= SETTINGS.fading
            self._reward[operator] += 1 / (1 + rank)

    def _share(self, operator: Operator) -> float:
        rewards = sum(self._reward.values())
        expected = rewards * self._work[operator] / sum(self._work.values())
        doubt = SETTINGS.prior_reward
        merit = (self._reward[operator] + doubt) / (expected + doubt)
        fatigue = 1 + self._failures[operator] / operator.stamina
        tilt = self._tilt if isinstance(operator, Move) else 1.0
        return tilt * operator.prior * (SETTINGS.exploration + merit) / fatigue
