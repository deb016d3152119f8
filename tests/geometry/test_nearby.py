import numpy as np
import pytest

import gpkg
from gpkg import Grassmannian, Sphere
from gpkg._geometry.nearby import FEWEST_MEMBERS, nearest_pairs, places_are_faster

SPACES = [
    Sphere(3),
    Sphere(20),
    Grassmannian("real", 1, 4),
    Grassmannian("complex", 1, 4),
    Grassmannian("complex", 2, 4),
]


def closest_of_all(space, bases):
    places = bases[..., 0] if isinstance(space, Sphere) else bases @ bases.conj().mT
    places = places.reshape(len(bases), -1)
    gaps = [np.linalg.norm(places[:n] - places[n], axis=1) for n in range(1, len(bases))]
    n = int(np.argmin([row.min() for row in gaps]))
    return {int(gaps[n].argmin()), n + 1}


@pytest.mark.parametrize("space", SPACES, ids=str)
@pytest.mark.parametrize("nudge", [None, 1e-9, 0.0])
def test_the_closest_pair_is_among_the_nearest(space, nudge):
    bases = space.random(700, 0)
    if nudge is not None:  # too close for inner products to rank, and a rival nearly as close
        bases[650] = bases[3] + nudge * bases[4]
        bases[20] = bases[600] + 1e-8 * bases[5]
    assert closest_of_all(space, bases) in [set(pair) for pair in nearest_pairs(space, bases)]


@pytest.mark.parametrize("space", SPACES, ids=str)
def test_a_large_packing_is_measured_by_its_closest_pair(space):
    bases = space.random(FEWEST_MEMBERS, 1)
    assert places_are_faster(space, len(bases))
    pair = bases[sorted(closest_of_all(space, bases))]
    metric = gpkg.Problem(space, 2).metric
    assert metric.diameter(space, bases) == pytest.approx(metric.diameter(space, pair), rel=1e-12)
