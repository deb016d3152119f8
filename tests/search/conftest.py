import numpy as np
import pytest

from gpkg._metrics.names import resolve_metric
from gpkg._search.budget import Budget
from gpkg._search.statement import Statement
from gpkg._search.tactics.base import Job
from gpkg._solvers.clock import Clock


@pytest.fixture
def make_job():
    """A job with ample budget and nothing to beat."""

    def make(space, N, metric=None, *, start=None, fixed=(), constant_modulus=False, seed=0):
        metric = resolve_metric(space, metric)
        problem = Statement(space, metric, N, start, fixed, constant_modulus).problem()
        return Job(problem, np.random.default_rng(seed), Budget(Clock(None), 1e3), np.inf, np.inf)

    return make
