import numpy as np
import pytest
import shapes
from threadpoolctl import ThreadpoolController

import gpkg


def test_small_problems_are_not_shared_among_threads(monkeypatch):
    """Threads that waited for each other made `check` take 20 s on 100 lines in R^100."""
    pools, svd, threads = ThreadpoolController().select(user_api="blas"), np.linalg.svd, []

    def watched(matrices, *arguments, **options):
        if matrices.shape == (99, 1, 1):  # the overlaps of a line with its contacts
            threads.append(max(pool["num_threads"] for pool in pools.info()))
        return svd(matrices, *arguments, **options)

    monkeypatch.setattr(np.linalg, "svd", watched)
    monkeypatch.setattr("threading.enumerate", list)  # other tests may have left threads
    with pools.limit(limits=2):
        structure = gpkg.check(shapes.equiangular(100, 1 / 3)).structure
    assert (len(structure.contacts), len(structure.free)) == (4950, 100)
    assert set(threads) == {1}


@pytest.mark.parametrize(("N", "rattlers"), [(12, 0), (13, 0), (19, 1), (20, 2), (24, 0)])
def test_the_rattlers_of_the_tammes_problem(N, rattlers):
    assert len(gpkg.check(gpkg.atlas.lookup(gpkg.Sphere(3), N)).structure.free) == rattlers
