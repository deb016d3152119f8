"""Setting up the search's loop, its budget and its workers."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpkg._descent.candidate import Candidate
from gpkg._descent.landscape import Landscape
from gpkg._descent.pairs import largest_overlap
from gpkg._descent.resizing import resized
from gpkg._geometry.nearby import tree_is_faster
from gpkg._geometry.tiles import tile_members
from gpkg._packing.output import Output
from gpkg._packing.packing import Packing
from gpkg._packing.provenance import Status
from gpkg._parallel.remote import slots
from gpkg._parallel.workers import open_workers
from gpkg._search.incumbent import Incumbent
from gpkg._search.ledger import Ledger, usual_work
from gpkg._search.loop import SearchLoop
from gpkg._search.operators.portfolio import portfolio
from gpkg._search.options import Options
from gpkg._search.queue import Queue
from gpkg._search.reduction import Reduction
from gpkg._search.task import SearchTask
from gpkg._solvers.budget import Budget
from gpkg._solvers.checkpoint import saving_often
from gpkg._solvers.clock import Clock
from gpkg._solvers.trace import Trace
from gpkg._types import Array


class Found(NamedTuple):
    """The bases (N, d, K) of a solution, the start that they descend from, and the jobs run."""

    bases: Array
    origin: str
    jobs: int = 0


def search(
    reduction: Reduction,
    options: Options,
    clock: Clock,
    trace: Trace,
    output: Output | None,
    unfinished: Callable[[Found], Packing],
) -> Found:
    """Run the loop. Now and then the best so far goes to the output, as an `unfinished` packing."""
    landscape = reduction.landscape(options.target)
    budget = Budget(clock, _seconds(reduction, landscape, options, clock))
    incumbent = Incumbent(landscape, clock, trace)
    workers = options.workers if options.executor is None else slots(options.executor)
    ledger = Ledger(landscape.costs, budget, workers)
    saved: Candidate | None = None

    def found(candidate: Candidate) -> Found:
        bases = reduction.assemble(landscape.to_bases(candidate.points))
        return Found(bases, candidate.origin, ledger.jobs)

    def improved() -> Packing | None:
        nonlocal saved
        before, saved = saved, incumbent.best_seen
        return None if saved is None or saved is before else unfinished(found(saved))

    task = SearchTask(landscape, budget, incumbent.glimpse)
    try:
        with (
            open_workers(task, options.workers, options.executor) as submit,
            saving_often(output, improved),
        ):
            rng, queue = np.random.default_rng(options.seed), Queue(submit, clock)
            loop = SearchLoop(landscape, portfolio(landscape), ledger, queue, incumbent, rng)
            start = reduction.free_start()
            loop.run(None if start is None else adopted(landscape, start, options.seed, budget))
    except KeyboardInterrupt:
        # The first Ctrl-C raises only inside the compiler. The work before it is still good.
        if incumbent.best_seen is None or clock.is_abandoned:
            raise
        clock.stopped = Status.INTERRUPTED
    must_repeat = clock.limit == math.inf and clock.stopped not in (
        Status.INTERRUPTED,
        Status.CALLBACK,
    )
    best = incumbent.best if must_repeat else incumbent.best_seen
    assert best is not None
    return found(best)


def adopted(landscape: Landscape, bases: Array, seed: int, budget: Budget) -> Candidate:
    """A given start, at the problem's size."""
    points = landscape.retracted(landscape.to_points(landscape.member_set.regular(bases)))
    points = resized(landscape, points, np.random.default_rng(seed), budget)
    largest = largest_overlap(landscape, points)
    return Candidate(points, largest, largest, "given start")


def _seconds(reduction: Reduction, landscape: Landscape, options: Options, clock: Clock) -> float:
    if clock.limit == math.inf:
        return options.effort * usual_work(landscape.costs)
    return clock.limit - _measuring_time(reduction) - landscape.costs.scan - clock.seconds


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
