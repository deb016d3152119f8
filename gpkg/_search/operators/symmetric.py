"""Search among unions of orbits of a finite group, then release the symmetry."""

import math
from dataclasses import replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import descend, span
from gpkg._descent.landscape import Landscape
from gpkg._descent.orbit_types import MOST_TABLE_ENTRIES, Catalogue
from gpkg._descent.resizing import resized
from gpkg._groups.embedding import draw_generators
from gpkg._groups.matrices import pick
from gpkg._groups.request import Family, Request
from gpkg._kernels.orbits import expand
from gpkg._search.operators.base import Job, Move, Start
from gpkg._types import Array

_UNIONS = 6
_TRIALS = 16
# A trial may move this many seeds at most.
_MOST_SEEDS = 128
# How far, as a share of the span, a symmetric packing may lag and still be worth releasing;
# and how much farther, and still be worth other seeds.
_RELEASE_MARGIN = 0.025
_RETRY_MARGIN = 0.03


class Symmetric(Start):
    """A random group of one family."""

    def __init__(self, name: str, family: Family, prior: float) -> None:
        self.name, self._family, self.prior = name, family, prior

    def serves(self, problem: Landscape) -> bool:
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
    prior = 0.6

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
    # Only a change of size calls for softness, in which a symmetric optimum may melt.
    softest = 0.02 if points.shape[1] == problem.size else 0.4
    points = resized(problem, points, job.rng, job.budget)
    schedule = job.firm_schedule(min(estimate, job.record), softest / 40, softest)
    nudge = 0.05 * (estimate - schedule.level)
    return job.settle(problem.shaken(points, nudge, job.rng), schedule, origin)


def _largest_orbit(problem: Landscape) -> int:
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
    # Where a free descent takes more than a job may spend, it is better left to the finish.
    margin = _RELEASE_MARGIN * (problem.descent_cost < 2 * job.budget.left)
    return job.record + span(problem, job.record) * (margin + 0.5 * surplus)


def _search_unions(
    job: Job, catalogue: Catalogue, low: int, high: int, origin: str
) -> Candidate | None:
    """Try a few unions once, then again those that came close, and release the best."""
    problem = job.problem
    if all(kind.size == 1 for kind in catalogue.kinds):
        return None
    job.budget.spend(1e-4)
    unions = catalogue.unions(problem, low, high, job.rng)
    if not unions and job.rng.random() < 0.5:
        unions = catalogue.unions(problem, problem.N, _largest_orbit(problem), job.rng)
    # Each union's least estimate so far; a fresh one goes before all others.
    standing = {union: -math.inf for union in unions if sum(union) <= _MOST_SEEDS}
    standing = dict(list(standing.items())[:_UNIONS])
    tries = dict.fromkeys(standing, 0)
    scale = span(problem, min(job.record, 1))
    best, least = None, _worth_releasing(job, high)
    hopeless = least + _RETRY_MARGIN * scale
    reserve = job.budget.left / 3
    while standing and sum(tries.values()) < _TRIALS and job.budget.left > reserve:
        union = min(standing, key=lambda each: standing[each] + 0.005 * scale * tries[each])
        layout, seeds = catalogue.arrange(problem, union, job.rng)
        job.budget.spend(6e-5)
        schedule = replace(job.soft_schedule(), final_width=4e-3, tolerance=1e-3, most_steps=300)
        estimate = descend(problem, seeds, schedule, job.budget, least, layout, share=0.5)
        if estimate < least:
            best, least = expand(seeds, layout.table, layout.offsets, layout.sizes), estimate
        standing[union] = min(standing[union], estimate) if tries[union] else estimate
        tries[union] += 1
        # Few parameters have few optima.
        if standing[union] > hopeless or 2 * tries[union] > catalogue.freedom(union):
            del standing[union]
    child = None if best is None else release(job, best, least, origin)
    return child and replace(child, catalogue=catalogue)
