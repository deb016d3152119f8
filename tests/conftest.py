import os

# Set before NumPy loads: the tests' matrices are small, and test processes share the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import numpy as np
import pytest
from hypothesis import settings

from gpkg._metrics.names import resolve_metric
from gpkg._search.operators.base import Job
from gpkg._search.statement import Statement
from gpkg._solvers.budget import Budget
from gpkg._solvers.clock import Clock

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.nc"


@pytest.fixture
def make_job():
    """A job with ample budget and nothing to beat."""

    def make(space, N, metric=None, *, start=None, fixed=(), constant_modulus=False, seed=0):
        metric = resolve_metric(space, metric)
        problem = Statement(space, metric, N, start, fixed, constant_modulus).problem()
        return Job(problem, np.random.default_rng(seed), Budget(Clock(None), 1e3), np.inf, np.inf)

    return make
