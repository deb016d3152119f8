"""The search loop: plan jobs, run them on the workers, and take in the results in order."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpkg._bounds.bounds import OPTIMAL_GAP
from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.polishing import polishing_cost
from gpkg._packing.provenance import Status
from gpkg._search.allocation import Allocation
from gpkg._search.assignment import TIE, Assignment, Outcome
from gpkg._search.operators.base import Move, Start
from gpkg._search.operators.finish import Finish
from gpkg._search.operators.portfolio import roster
from gpkg._search.pool import Pool
from gpkg._search.workers import Submit
from gpkg._solvers.budget import Budget
from gpkg._solvers.trace import Trace

# With no time limit, each job is planned from all results but the last few, whether or not they
# are in. So the plans do not depend on the number of workers.
_JOBS_AHEAD = 48
# The jobs in hand may be expected to cost so many allowances.
_WORK_AHEAD = 4
_FIRST_JOBS = 4
# So many random starts come first, if they fit in one allowance: at first nothing pays sooner.
_OPENING = 32
_FINISHES = 2
# Shares of the budget: the most for a job, for a patient job, and for polishing new records.
_JOB_SHARE = 0.05
_PATIENT_SHARE = 0.2
_POLISHING_SHARE = 0.08
_FEWEST_STEPS = 150


class _Plan(NamedTuple):
    assignment: Assignment
    advance: float
    outcome: Callable[[], Outcome]


class Driver:
    """One search. Rounds of exploring end in a finish, until the budget or a bound is reached."""

    def __init__(
        self,
        problem: Landscape,
        seed: int,
        budget: Budget,
        trace: Trace,
        submit: Submit,
        workers: int,
    ) -> None:
        self.best: Candidate | None = None
        self.jobs = 0
        self._diameter = 0.0
        self._problem, self._budget, self._trace = problem, budget, trace
        self._hand_over = submit
        self._rng = np.random.default_rng(seed)
        self._total = budget.left
        timed = budget.clock.limit < math.inf
        self._ahead = 1 if timed and workers == 1 else _JOBS_AHEAD
        self._at_once = workers if timed else 1
        self._finishes = workers if timed else _FINISHES
        # A job too short to get anywhere is wasted, so a tight budget has few jobs, or one.
        self._allowance = max(_JOB_SHARE * self._total, _FEWEST_STEPS * problem.usual_step_cost())
        hasty = 4 * problem.descent_cost > self._allowance
        self._tactics = [each for each in roster(problem) if each.suits_haste or not hasty]
        self._allocation = Allocation(self._tactics, min(problem.descent_cost, self._allowance))
        self._pool = Pool(problem)
        self._plans: deque[_Plan] = deque()
        self._polishing, self._polishing_cost = 0.0, polishing_cost(problem)
        self._last_polished: Candidate | None = None

    def adopt(self, candidate: Candidate) -> None:
        """Take a candidate from outside, so that the result is never worse."""
        self._take(candidate, None, 0.0)

    def run(self) -> Candidate:
        """Search, and return the best candidate."""
        if self.best is not None:
            self._finish(min(4 * self._allowance, self._total), 0.02)
        while self.best is None or (self._budget.left > 0 and not self._budget.clock.stopped):
            self._explore()
            hurried = self._problem.descent_cost > _JOB_SHARE * self._total / 3
            self._finish(self._budget.left, 0.1 if hurried else 0.0)
        return self.best

    def _finishing_reserve(self, left: float) -> float:
        """What to keep for the end: a polish, or for a large problem one long descent."""
        if self._allowance > left / 3:
            return 0.0
        polish, descent = self._polishing_cost, self._problem.descent_cost
        wanted = 5 * descent + (2 * polish if polish < 0.15 * self._total else 0)
        # A long descent adds little to a symmetric packing, which has had one in few variables.
        share = 0.2 if self.best is not None and self.best.catalogue is not None else 0.4
        return min(wanted, share * left) if left > 0.02 * self._total else 0.0

    def _explore(self) -> None:
        began_with, planned = self._budget.left, False
        while not self._budget.clock.stopped or self._plans or self.best is None:
            reserve = self._finishing_reserve(began_with)
            queued = sum(plan.advance for plan in self._plans) / self._at_once
            room = self._budget.left - reserve - queued
            ahead = self._ahead if self._pool.members else min(self._ahead, _FIRST_JOBS)
            is_short = len(self._plans) < ahead and queued < _WORK_AHEAD * self._allowance
            if is_short and (room > 0 or not planned):
                self._plan(began_with - reserve, reserve)
                planned = True
            elif self._plans:
                self._collect()
            else:
                return

    def _finish(self, allowance: float, softness: float) -> None:
        members = self._pool.members
        if self._budget.clock.stopped or not members:
            return
        if softness:
            choices = [(members[0], softness * 3.0**-k) for k in range(self._finishes)]
        else:
            near = members[0].estimate + 100 * self._pool.margin(members[0].estimate)
            rough = [member for member in members if member.estimate < near and not member.polished]
            choices = [(member, 0.0) for member in rough[: self._finishes]]
        for parent, each in choices:
            share = allowance * self._at_once / self._finishes
            self._submit(Finish(each), parent, 0.0, share, 0.0, math.inf)
        while self._plans:
            self._collect()

    def _plan(self, most: float, reserve: float) -> None:
        members, allowance = self._pool.members, min(self._allowance, most)
        # Early records soon fall, so polishing waits until the search has earned it.
        earned = _POLISHING_SHARE * self._budget.spent - self._polishing
        may_polish = self._polishing_cost < min(earned, allowance)
        if members and may_polish and members[0] is not self._last_polished:
            self._last_polished = members[0]
            if not members[0].polished:
                allowance = min(allowance, 3 * earned)
                self._submit(Finish(0.0), members[0], 0.0, allowance, reserve, math.inf)
                return
        usable = [t for t in self._tactics if isinstance(t, Start) or any(map(t.accepts, members))]
        # Until there is a record to measure against, most tactics cannot tell what to drop.
        is_opening = not members or (self.jobs < _OPENING and self._budget.spent < self._allowance)
        tactic, advance = self._allocation.choose(usable[:1] if is_opening else usable)
        if tactic.is_patient:
            wanted = min(3 * self._problem.descent_cost, _PATIENT_SHARE * self._total, most)
            allowance = max(allowance, wanted)
        parent, cutoff = None, self._pool.threshold
        if isinstance(tactic, Move):
            parent = self._pool.choose([m for m in members if tactic.accepts(m)], self._rng)
            cutoff = parent.estimate - TIE
        self._submit(tactic, parent, advance, allowance, reserve, cutoff)

    def _submit(
        self,
        tactic: Start | Move,
        parent: Candidate | None,
        advance: float,
        allowance: float,
        reserve: float,
        cutoff: float,
    ) -> None:
        assignment = Assignment(
            tactic,
            parent,
            int(self._rng.integers(2**63)),
            allowance,
            reserve,
            self._pool.record,
            cutoff,
            is_needed=self.best is None and not self._plans,
        )
        self._plans.append(_Plan(assignment, advance, self._hand_over(assignment)))

    def _collect(self) -> None:
        plan = self._plans.popleft()
        if self._budget.clock.stopped in (Status.BOUND_MET, Status.CALLBACK):
            return  # what other workers have found since must not change the result
        outcome, tactic = plan.outcome(), plan.assignment.tactic
        self.jobs += 1
        self._budget.spend(outcome.cost + outcome.polishing)
        self._polishing += outcome.cost if isinstance(tactic, Finish) else outcome.polishing
        rank = self._take(outcome.candidate, plan.assignment.parent, outcome.cost)
        if tactic in self._tactics:
            self._allocation.settle(tactic, plan.advance, outcome.cost, rank)

    def _take(
        self, candidate: Candidate | None, parent: Candidate | None, cost: float
    ) -> int | None:
        problem, clock = self._problem, self._budget.clock
        if candidate is not None and (self.best is None or candidate.top < self.best.top):
            self.best = candidate
            self._diameter = problem.overlap.to_distance(max(candidate.top, problem.anchors_top))
        if self.best is not None:
            self._trace.record(self._diameter, 1 - self._budget.left / max(self._total, 1e-9))
            if self._diameter >= problem.bound - OPTIMAL_GAP / 2:
                clock.stopped = clock.stopped or Status.BOUND_MET
        return self._pool.offer(candidate, parent, cost)
