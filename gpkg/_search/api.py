"""`pack`, as a function and as a `Solver`."""

from collections.abc import Iterable

from gpkg import _checks
from gpkg._geometry.spaces import Space
from gpkg._metrics.base import Metric
from gpkg._packing.packing import Packing
from gpkg._packing.problem import Problem
from gpkg._parallel.workers import checked_workers
from gpkg._search.options import Options
from gpkg._search.solving import solve
from gpkg._solvers.base import Callback, GivenStart, Solver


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
    problem = Problem(space, N, metric, fixed=fixed, constant_modulus=constant_modulus)
    return solve(problem, Options(seed, time_limit, workers, effort), start, callback)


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
        self.workers = checked_workers(workers)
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
