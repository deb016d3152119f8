"""From a problem to its packing."""

import math
from functools import cache, partial

from gpkg._bounds.bounds import bounds
from gpkg._packing.objective import is_diameter, meets_bound, shortfall_notes
from gpkg._packing.output import Output
from gpkg._packing.packing import Packing, answer, merit_of, with_provenance
from gpkg._packing.problem import Problem, conditions
from gpkg._packing.provenance import Provenance, Status
from gpkg._search.incumbent import TARGET_TOLERANCE
from gpkg._search.options import Options
from gpkg._search.reduction import Reduction
from gpkg._search.searching import Found, search
from gpkg._solvers.base import Callback, GivenStart
from gpkg._solvers.clock import Clock
from gpkg._solvers.running import running
from gpkg._solvers.trace import Trace


def solve(
    problem: Problem,
    options: Options,
    start: GivenStart = None,
    callback: Callback | None = None,
    output: Output | None = None,
) -> Packing:
    """What `pack` does. The output gets the best so far as the search runs, and the result."""
    reduction = Reduction(problem, start)
    if options.target is not None:
        check_attainable(problem, options.target, "target")

    @cache
    def given() -> Packing | None:
        if reduction.start is None or not reduction.start_is_an_answer():
            return None
        return answer(problem, reduction.start)

    def result(found: Found, status: Status | None) -> Packing:
        packing, origin = answer(problem, found.bases), found.origin
        if (other := given()) is not None and merit_of(other) > merit_of(packing):
            packing, origin = other, "given start"
        size = None if reduction.start is None else len(reduction.start)
        settings = {**options.settings(), "start": size, **conditions(problem)}
        settings["fixed"] = sorted(reduction.fixed_places())
        details = {"winning_start": origin, "attempts": found.jobs}
        status = status or final_status(packing, clock, options.target)
        notes = shortfall_notes(problem, packing.objective)
        made = Provenance("pack", status, options.seed, settings, details, notes)
        return with_provenance(packing, made)

    with running(options.time_limit, saves_work=output is not None) as clock:
        trace = Trace(clock, callback)
        if (plain := reduction.plain_answer()) is not None:
            found = Found(reduction.assemble(plain), "closed form")
        else:
            unfinished = partial(result, status=Status.INTERRUPTED)
            found = search(reduction, options, clock, trace, output, unfinished)
        packing = result(found, None)
        if not is_diameter(problem):
            trace.record_objective(packing.diameter, packing.objective, 1.0)
        elif packing.diameter > trace.best * (1 + TARGET_TOLERANCE):
            trace.record(packing.diameter, 1.0)
        packing = with_provenance(packing, packing.provenance, trace.history)
        if output is not None:
            output.finish(packing)
    return packing


def check_attainable(problem: Problem, distance: float, name: str) -> None:
    """Refuse a minimum distance that a bound rules out."""
    if not is_diameter(problem):
        raise ValueError(
            f"{name} is a minimum distance, which is not what an energy or shells optimise; got "
            f"{distance}. Leave it out. A callback can stop the search at a value of the objective."
        )
    limits = bounds(problem.space, problem.N, problem.metric)
    if distance * (1 - TARGET_TOLERANCE) > limits.least:
        raise ValueError(
            f"{name} must not pass a bound, but the {limits.tightest} bound keeps {problem.N} "
            f"members of {problem.space} within {limits.least:.12g}; got {distance}. Lower {name}. "
            "It is a distance in the metric, never squared, and angles are in radians."
        )


def final_status(packing: Packing, clock: Clock, target: float | None = None) -> Status:
    problem = packing.problem
    optimal = packing.optimal if is_diameter(problem) else meets_bound(problem, packing.objective)
    if clock.stopped in (Status.INTERRUPTED, Status.CALLBACK):
        return clock.stopped
    if optimal:
        return Status.BOUND_MET
    if target is not None and packing.diameter >= target * (1 - TARGET_TOLERANCE):
        return Status.FEASIBLE
    return Status.TIME_LIMIT if clock.limit < math.inf else Status.WORK_LIMIT
