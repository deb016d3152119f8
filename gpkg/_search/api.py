"""`pack` and `polish`."""

import math
import time
from collections.abc import Iterable

import numpy as np

from gpkg import _checks
from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.resizing import resized
from gpkg._geometry.nearby import tree_pays
from gpkg._geometry.spaces import Space
from gpkg._geometry.tiles import tile_members
from gpkg._metrics.base import Metric
from gpkg._metrics.names import resolve_metric
from gpkg._packing.checked import checked_packing
from gpkg._packing.packing import Packing, with_provenance
from gpkg._packing.provenance import Provenance, Status
from gpkg._search.driver import Driver
from gpkg._search.operators.base import Job
from gpkg._search.operators.finish import Finish
from gpkg._search.statement import Statement
from gpkg._search.workers import open_workers
from gpkg._solvers.base import Callback, GivenStart, Solver
from gpkg._solvers.budget import Budget
from gpkg._solvers.clock import Clock, running
from gpkg._solvers.trace import Trace
from gpkg._types import Array

_POLISHING_PASSES = 5


def pack(
    space: Space,
    N: int,
    metric: Metric | str | None = None,
    *,
    seed: int | None = 0,
    time_limit: float | None = None,
    workers: int = 1,
    effort: float = 1.0,
    start: GivenStart = None,
    fixed: Iterable[int] | None = None,
    constant_modulus: bool = False,
    callback: Callback | None = None,
) -> Packing:
    """Place N members of the space as far apart as possible.

    The search ends as soon as it meets a bound. Ctrl-C ends it too, and returns the best packing
    so far, with the status `INTERRUPTED`.

    Args:
        space: A `Grassmannian` or a `Sphere`.
        N: The number of members.
        metric: A `Metric` or its name. The default is chordal, and geodesic on a sphere.
        seed: With no time limit, a seed gives the same bases for any number of workers.
            None draws a seed, which the result records.
        time_limit: Seconds to search, compilation aside.
        workers: Cores to search on.
        effort: With no time limit, a factor on the fixed amount of work. That is about two
            seconds on one core for a small problem, and up to a minute or so for a large one.
        start: A packing or bases (M, d, K) to improve, or to grow or shrink to N. For M ≥ N the
            result is never worse.
        fixed: Indices of the members of the start to keep, to the bit and in their places.
        constant_modulus: For complex lines, give all entries the magnitude 1/√d.
        callback: Called with a `Progress` after each attempt; it stops the search by
            returning True.
    """
    metric = resolve_metric(space, metric)
    seed, time_limit = _checks.seed(seed), _checks.time_limit(time_limit)
    workers = _checks.whole_number("workers", workers, 1)
    effort = _checks.positive_number("effort", effort)
    statement = Statement(space, metric, N, start, fixed, bool(constant_modulus))
    settings = {
        "time_limit": time_limit,
        "workers": workers,
        "effort": effort,
        "start": None if statement.start is None else len(statement.start),
        "fixed": statement.fixed,
        "constant_modulus": bool(constant_modulus),
    }
    with running(time_limit) as clock:
        trace = Trace(clock, callback)
        found, origin, jobs = statement.trivial_answer(), "closed form", 0
        if found is None:
            found, origin, jobs = _search(statement, seed, effort, workers, clock, trace)
        packing = Packing(space, statement.assemble(found), metric)
        if statement.start is not None and statement.start_is_an_answer():
            given = Packing(space, statement.start, metric)
            if given.diameter > packing.diameter:
                packing, origin = given, "given start"
        status = _status(packing, clock)
        if not jobs:
            trace.record(packing.diameter, 1.0)
    details = {"winning_start": origin, "attempts": jobs}
    provenance = Provenance("pack", status, seed, settings, details)
    return with_provenance(packing, provenance, trace.history)


def polish(packing: Packing, *, time_limit: float | None = None) -> Packing:
    """Move a packing to the nearby local optimum, to about 1e-12. The result is never worse.

    A result of `pack` keeps its fixed members and constant modulus. `time_limit` is in seconds.
    """
    checked_packing(packing)
    time_limit = _checks.time_limit(time_limit)
    constant_modulus = packing.provenance.settings.get("constant_modulus", False)
    fixed = [n for n in packing.provenance.settings.get("fixed", ()) if n < packing.N]
    statement = Statement(
        packing.space, packing.metric, packing.N, packing, fixed, constant_modulus
    )
    result, converged = packing, True
    with running(time_limit) as clock:
        if len(fixed) < packing.N:
            problem = statement.problem()
            budget = Budget(clock, time_limit or 30 * _usual_work(problem))
            job = Job(problem, np.random.default_rng(0), budget, math.inf, math.inf)
            found = _given(statement, job)
            for _ in range(_POLISHING_PASSES):  # a pass may slip into a better optimum next door
                before, found = found.top, Finish(2e-4).run(job, found)
                if before - found.top < 1e-13:
                    break
            bases = statement.assemble(problem.to_bases(found.points))
            moved = Packing(packing.space, bases, packing.metric)
            result, converged = max(packing, moved, key=lambda p: p.diameter), found.polished
    status = _status(result, clock)
    if converged and status in (Status.TIME_LIMIT, Status.WORK_LIMIT):
        status = Status.CONVERGED
    settings = {"time_limit": time_limit, "fixed": fixed, "constant_modulus": constant_modulus}
    details = {"start_diameter": packing.diameter}
    return with_provenance(result, Provenance("polish", status, None, settings, details), {})


class Search(Solver):
    """`pack` as a `Solver`, for sweeps and comparisons."""

    name = "pack"

    def __init__(
        self,
        space: Space,
        metric: Metric | str | None = None,
        *,
        workers: int = 1,
        effort: float = 1.0,
    ) -> None:
        super().__init__(space, metric)
        self.workers = _checks.whole_number("workers", workers, 1)
        self.effort = _checks.positive_number("effort", effort)

    def solve(
        self,
        N: int,
        *,
        seed: int | None = 0,
        time_limit: float | None = None,
        start: GivenStart = None,
        callback: Callback | None = None,
    ) -> Packing:
        return pack(
            self.space,
            N,
            self.metric,
            seed=seed,
            time_limit=time_limit,
            workers=self.workers,
            effort=self.effort,
            start=start,
            callback=callback,
        )


def _search(
    statement: Statement, seed: int, effort: float, workers: int, clock: Clock, trace: Trace
) -> tuple[Array, str, int]:
    problem = statement.problem()
    seconds = effort * _usual_work(problem)
    if clock.limit < math.inf:
        seconds = clock.limit - _measuring_time(statement) - problem.scan_cost() - clock.seconds
    budget = Budget(clock, seconds)
    with open_workers(workers, problem, budget) as submit:
        driver = Driver(problem, seed, budget, trace, submit, workers)
        if statement.start is not None:
            job = Job(problem, np.random.default_rng(seed), budget, math.inf, math.inf)
            driver.adopt(_given(statement, job))
        best = driver.run()
    return problem.to_bases(best.points), best.origin, driver.jobs


def _given(statement: Statement, job: Job) -> Candidate:
    """The user's start, at the problem's size."""
    problem, bases = job.problem, statement.movable_start()
    assert bases is not None
    points = problem.to_points(bases)
    if problem.constant_modulus:
        points[..., ::2] += 1e-100  # a zero entry has no phase
    points = resized(problem, problem.normalised(points), job.rng, job.budget)
    top = problem.top(points)
    return Candidate(points, top, top, "given start")


def _usual_work(problem: Landscape) -> float:
    """The nominal seconds of a search with no time limit."""
    return max(min(max(2.0, 8 * problem.descent_cost), 60.0), 100 * problem.scan_cost())


def _measuring_time(statement: Statement) -> float:
    """The seconds that the result will need for its diameter, from the time of one tile."""
    space, N = statement.space, statement.N
    side = tile_members(space.K)
    if side >= N:
        return 0.0
    sample = space.random(side, 0)
    began = time.perf_counter()
    statement.metric.diameter(space, sample)
    tiles = N / side * (space.dimension if tree_pays(space, N) else N / side / 2)
    return (1 + statement.start_is_an_answer()) * (time.perf_counter() - began) * tiles


def _status(packing: Packing, clock: Clock) -> Status:
    optimal = packing.optimal
    if clock.stopped in (Status.INTERRUPTED, Status.CALLBACK):
        return clock.stopped
    if optimal:
        return Status.BOUND_MET
    return Status.TIME_LIMIT if clock.limit < math.inf else Status.WORK_LIMIT
