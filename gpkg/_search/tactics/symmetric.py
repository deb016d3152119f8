"""Search among unions of orbits of a finite group, then release the symmetry."""

import math
from dataclasses import replace

from gpkg._kernels.orbits import expand
from gpkg._search.candidate import Candidate
from gpkg._search.descent import descend, span
from gpkg._search.groups.catalogue import MOST_TABLE_ENTRIES, Catalogue
from gpkg._search.groups.embedding import draw_generators
from gpkg._search.groups.matrices import pick
from gpkg._search.groups.request import Family, Request
from gpkg._search.problem import Problem
from gpkg._search.resizing import resized
from gpkg._search.tactics.base import Job, Move, Start
from gpkg._types import Array

_TRIALS = 10
# A trial may move this many seeds at most.
_MOST_SEEDS = 128
# How far, as a share of the span, a symmetric packing may lag and still be worth releasing.
_RELEASE_MARGIN = 0.04


class Symmetric(Start):
    """A random group of one family."""

    def __init__(self, name: str, family: Family, prior: float) -> None:
        self.name, self._family, self.prior = name, family, prior

    def serves(self, problem: Problem) -> bool:
        return problem.is_plain and 16 * problem.D**2 <= MOST_TABLE_ENTRIES

    def run(self, job: Job) -> Candidate | None:
        problem, space = job.problem, job.problem.space
        low, high = _sizes(job)
        request = Request(space.is_complex, space.d, low, max(2, -(-low // _MOST_SEEDS)))
        generators = draw_generators(self._family, request, job.rng)
        job.budget.spend(3e-4 + 2e-9 * problem.D**3)
        if not generators:
            return None
        catalogue = Catalogue(problem, generators, _largest_orbit(problem), job.rng, job.budget)
        return _search_unions(job, catalogue, low, high, self.name)


class SameGroup(Move):
    """Other unions of orbits, and other seeds, in a group that has done well."""

    name = "same group"
    prior = 1.0

    def accepts(self, parent: Candidate) -> bool:
        return parent.catalogue is not None

    def run(self, job: Job, parent: Candidate) -> Candidate | None:
        assert parent.catalogue is not None
        return _search_unions(job, parent.catalogue, *_sizes(job), parent.origin)


def release(job: Job, points: Array, estimate: float, origin: str) -> Candidate | None:
    """Descend freely from symmetric points, of about the right number."""
    problem = job.problem
    if estimate > _worth_releasing(job, points.shape[1]):
        return None
    grows = points.shape[1] < problem.size
    points = resized(problem, points, job.rng, job.budget)
    schedule = job.firm_schedule(min(estimate, job.record), 0.1 if grows else 0.01, 0.4)
    nudge = 0.05 * (estimate - schedule.level)
    return job.settle(problem.shaken(points, nudge, job.rng), schedule, origin)


def _largest_orbit(problem: Problem) -> int:
    return problem.N + min(int(0.6 * problem.N), 64) + 2


def _sizes(job: Job) -> tuple[int, int]:
    """The range of sizes to try: mostly N itself, but subsets of larger packings win too."""
    N = job.problem.N
    size = max(N + pick(job.rng, (0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 3, -1, -1, -2)), 2)
    if job.rng.random() < 0.25:
        return N + int(job.log_uniform(1, 2 + 0.3 * min(N, 100))), _largest_orbit(job.problem)
    return size, size


def _worth_releasing(job: Job, size: int) -> float:
    if job.record == math.inf:
        return math.inf
    problem = job.problem
    surplus = min(max(size - problem.N, 0), 3) / problem.N
    return job.record + span(problem, job.record) * (_RELEASE_MARGIN + 0.5 * surplus)


def _search_unions(
    job: Job, catalogue: Catalogue, low: int, high: int, origin: str
) -> Candidate | None:
    problem = job.problem
    if not catalogue.kinds:
        return None
    job.budget.spend(1e-4)
    unions = catalogue.unions(low, high, job.rng)
    if not len(unions):
        unions = catalogue.unions(problem.N, _largest_orbit(problem), job.rng)
    unions = unions[unions.sum(axis=1) <= _MOST_SEEDS]
    best, least = None, _worth_releasing(job, high)
    reserve = job.budget.left / 2
    tried: dict[bytes, int] = {}
    for counts in unions:
        key = counts.tobytes()
        freedom = sum(
            n * kind.freedom for n, kind in zip(counts.tolist(), catalogue.kinds, strict=True)
        )
        if tried.get(key, 0) > freedom:  # so few parameters have few optima
            continue
        tried[key] = tried.get(key, 0) + 1
        layout, seeds = catalogue.arrange(counts, job.rng)
        job.budget.spend(5e-5)
        schedule = replace(job.soft_schedule(), final_width=0.01, tolerance=1e-3, most_steps=300)
        estimate = descend(problem, seeds, schedule, job.budget, least, layout, share=0.4)
        if estimate < least:
            best, least = expand(seeds, layout.table, layout.offsets, layout.sizes), estimate
        if sum(tried.values()) == _TRIALS or job.budget.left < reserve:
            break
    child = None if best is None else release(job, best, least, origin)
    return child and replace(child, catalogue=catalogue)
