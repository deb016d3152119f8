import math

import numpy as np
import pytest

from gpkg import Sphere
from gpkg._descent.candidate import Candidate
from gpkg._search.pool import Pool
from gpkg._search.settings import SETTINGS


def candidate(estimate, largest=None, polished=False):
    return Candidate(np.empty(0), estimate, largest or estimate + 1e-4, "test", polished=polished)


@pytest.fixture
def landscape(make_attempt):
    return make_attempt(Sphere(3), 20).landscape


def filled(landscape, *estimates):
    pool = Pool(landscape)
    for estimate in estimates:
        pool.offer(candidate(estimate), None, 0.0)
    return pool


def estimates(pool):
    return [each.estimate for each in pool.candidates]


def test_it_keeps_the_best_few_in_order(landscape):
    pool = filled(landscape, 0.74, 0.71, 0.72)
    assert (pool.best_estimate, pool.entry_level) == (0.71, math.inf)
    ranks = [pool.offer(candidate(each), None, 0.0) for each in (0.77, 0.78, 0.70, 0.73)]
    assert ranks == [3, None, 0, 3]
    assert estimates(pool) == [0.70, 0.71, 0.72, 0.73]
    assert pool.entry_level == 0.73


def test_a_better_child_replaces_its_parent_and_a_worse_one_is_dropped(landscape):
    pool = filled(landscape, 0.71, 0.75)
    assert pool.offer(candidate(0.73), pool.candidates[1], 0.0) == 1
    assert pool.offer(candidate(0.72), pool.candidates[0], 0.0) is None
    assert estimates(pool) == [0.71, 0.73]


def test_a_polished_child_corrects_a_hopeful_estimate(landscape):
    pool = filled(landscape, 0.71)
    pool.offer(candidate(0.72, polished=True), pool.candidates[0], 0.0)
    assert estimates(pool) == [0.72]


def test_one_optimum_is_kept_once_in_its_best_form(landscape):
    pool, sharper = filled(landscape, 0.71, 0.75), candidate(0.71 + 1e-9, 0.71 + 1e-8)
    assert pool.offer(sharper, pool.candidates[1], 0.0) is None
    assert pool.offer(candidate(0.71 + 2e-9), None, 0.0) is None
    assert pool.candidates == [sharper]


def test_failures_make_a_parent_rarer_and_retire_all_but_the_best(landscape):
    pool, rng = filled(landscape, 0.71, 0.75), np.random.default_rng(0)
    first, second = pool.candidates

    def share_of_first():
        return np.mean([pool.choose([first, second], rng) is first for _ in range(2000)])

    assert share_of_first() == pytest.approx(2 / 3, abs=0.04)
    pool.offer(None, first, SETTINGS.patience * landscape.costs.descent)
    assert share_of_first() == pytest.approx(1 / 2, abs=0.04)
    for parent in (first, second):
        pool.offer(None, parent, 1.01 * SETTINGS.retirement * landscape.costs.descent)
    assert pool.candidates == [first]


def test_a_gain_in_the_last_digits_of_a_polished_best_is_a_new_best(landscape):
    pool = Pool(landscape)
    pool.offer(candidate(0.71, 0.71, polished=True), None, 0.0)
    same, better = (candidate(each, each, polished=True) for each in (0.71 - 1e-13, 0.71 - 2e-8))
    assert [pool.offer(each, pool.candidates[0], 0.0) for each in (same, better)] == [None, 0]
    assert pool.candidates == [better]
