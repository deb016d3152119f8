"""From a problem to its packing, by the search."""

import math
import time

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.pairs import largest_overlap
from gpkg._descent.resizing import resized
from gpkg._geometry.nearby import tree_is_faster
from gpkg._geometry.tiles import tile_members
from gpkg._packing.packing import Packing, with_provenance
from gpkg._packing.problem import Problem, conditions
from gpkg._packing.provenance import Provenance, Status
from gpkg._parallel.workers import open_workers
from gpkg._search.incumbent import Incumbent
from gpkg._search.ledger import Ledger, usual_work
from gpkg._search.loop import SearchLoop
from gpkg._search.operators.portfolio import portfolio
from gpkg._search.options import Options
from gpkg._search.queue import Queue
from gpkg._search.reduction import Reduction
from gpkg._search.task import SearchTask
from gpkg._solvers.base import Callback, GivenStart
from gpkg._solvers.budget import Budget
from gpkg._solvers.clock import Clock, running
from gpkg._solvers.trace import Trace
from gpkg._types import Array


def solve(
    problem: Problem, options: Options, start: GivenStart = None, callback: Callback | None = None
) -> Packing:
    """What `pack` does, once its arguments are checked."""
    reduction = Reduction(problem, start)
    with running(options.time_limit) as clock:
        trace = Trace(clock, callback)
        found, origin, jobs = reduction.plain_answer(), "closed form", 0
        if found is None:
            found, origin, jobs = _search(reduction, options, clock, trace)
        packing = Packing(problem.space, reduction.assemble(found), problem.metric)
        if reduction.start is not None and reduction.start_is_an_answer():
            given = Packing(problem.space, reduction.start, problem.metric)
            if given.diameter > packing.diameter:
                packing, origin = given, "given start"
        status = final_status(packing, clock)
        if not jobs:
            trace.record(packing.diameter, 1.0)
    size = None if reduction.start is None else len(reduction.start)
    settings = {**options.settings(), "start": size, **conditions(problem)}
    details = {"winning_start": origin, "attempts": jobs}
    provenance = Provenance("pack", status, options.seed, settings, details)
    return with_provenance(packing, provenance, trace.history)


def adopted(landscape: Landscape, bases: Array, seed: int, budget: Budget) -> Candidate:
    """A given start, at the problem's size."""
    points = landscape.retracted(landscape.to_points(landscape.member_set.regular(bases)))
    points = resized(landscape, points, np.random.default_rng(seed), budget)
    largest = largest_overlap(landscape, points)
    return Candidate(points, largest, largest, "given start")


def final_status(packing: Packing, clock: Clock) -> Status:
    optimal = packing.optimal
    if clock.stopped in (Status.INTERRUPTED, Status.CALLBACK):
        return clock.stopped
    if optimal:
        return Status.BOUND_MET
    return Status.TIME_LIMIT if clock.limit < math.inf else Status.WORK_LIMIT


def _search(
    reduction: Reduction, options: Options, clock: Clock, trace: Trace
) -> tuple[Array, str, int]:
    landscape = reduction.landscape()
    seconds = options.effort * usual_work(landscape.costs)
    if clock.limit < math.inf:
        seconds = clock.limit - _measuring_time(reduction) - landscape.costs.scan - clock.seconds
    budget = Budget(clock, seconds)
    with open_workers(options.workers, SearchTask(landscape, budget)) as submit:
        ledger = Ledger(landscape.costs, budget, options.workers)
        loop = SearchLoop(
            landscape,
            portfolio(landscape),
            ledger,
            Queue(submit, clock),
            Incumbent(landscape, clock, trace),
            np.random.default_rng(options.seed),
        )
        start = reduction.free_start()
        best = loop.run(None if start is None else adopted(landscape, start, options.seed, budget))
    return landscape.to_bases(best.points), best.origin, ledger.jobs


def _measuring_time(reduction: Reduction) -> float:
    """The seconds that the result will need for its diameter, from the time of one tile."""
    space, N = reduction.problem.space, reduction.problem.N
    side = tile_members(space.K)
    if side >= N:
        return 0.0
    sample = space.random(side, 0)
    began = time.perf_counter()
    reduction.problem.metric.diameter(space, sample)
    tiles = N / side * (space.dimension if tree_is_faster(space, N) else N / side / 2)
    return (1 + reduction.start_is_an_answer()) * (time.perf_counter() - began) * tiles
