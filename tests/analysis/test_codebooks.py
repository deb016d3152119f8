"""Complements, ordering and the nearest member."""

from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import subspace_angles

import gpkg

PLANES = gpkg.Grassmannian("complex", 2, 5)


@pytest.mark.parametrize("metric", ["chordal", "fubini-study", "geodesic"])
def test_orthogonal_complements_keep_the_diameter(metric):
    packing = gpkg.Packing(PLANES, PLANES.random(6, 0), metric)
    complements = gpkg.orthogonal_complements(packing)
    assert complements.space == gpkg.Grassmannian("complex", 3, 5)
    assert abs(packing.bases.conj().swapaxes(1, 2) @ complements.bases).max() < 1e-14
    assert complements.diameter == pytest.approx(packing.diameter, abs=1e-13)


def test_a_metric_that_vanishes_on_the_complements_is_replaced():
    complements = gpkg.orthogonal_complements(gpkg.Packing(PLANES, PLANES.random(6, 0), "spectral"))
    assert complements.metric == gpkg.Chordal()
    assert "spectral" in complements.provenance.notes[0]


def test_naimark_complement_completes_the_gram_matrix():
    space = gpkg.Grassmannian("complex", 2, 4)
    half = gpkg.Packing(space, space.random(3, 0))
    tight = gpkg.Packing(space, np.vstack([half.bases, gpkg.orthogonal_complements(half).bases]))
    other = gpkg.naimark_complement(tight)
    total = 4 * space.gram(tight.bases) + 8 * other.space.gram(other.bases)
    np.testing.assert_allclose(total, 12 * np.eye(12), atol=1e-13)
    with pytest.raises(ValueError, match="tight"):
        gpkg.naimark_complement(half)


def test_complements_that_do_not_exist():
    axes = np.eye(3)[..., None]
    with pytest.raises(ValueError, match="KN − d"):
        gpkg.naimark_complement(gpkg.Packing(gpkg.Grassmannian("real", 1, 3), axes))
    with pytest.raises(ValueError, match="subspaces"):
        gpkg.orthogonal_complements(gpkg.Packing(gpkg.Sphere(3), axes))
    with pytest.raises(TypeError, match="Packing"):
        gpkg.spread_order(axes)


def test_every_prefix_is_within_half_of_the_best_subset():
    space = gpkg.Sphere(3)
    bases = space.random(9, 0)[[0, *range(9)]]
    order = gpkg.spread_order(gpkg.Packing(space, bases))
    assert sorted(order) == list(range(10))
    for size in (2, 3, 4, 9):
        subsets = combinations(range(10), size)
        best = max(gpkg.Geodesic().diameter(space, bases[list(subset)]) for subset in subsets)
        assert gpkg.Geodesic().diameter(space, bases[order[:size]]) >= best / 2


@pytest.mark.parametrize("metric", [gpkg.Chordal(), gpkg.Spectral(), gpkg.FubiniStudy()])
@pytest.mark.parametrize(("K", "L", "d"), [(1, 1, 3), (1, 1, 20), (2, 1, 5), (2, 2, 5), (2, 3, 7)])
def test_nearest_agrees_with_principal_angles(metric, K, L, d):
    space = gpkg.Grassmannian("complex", K, d)
    packing = gpkg.Packing(space, space.random(8, 0), metric)
    queries = np.random.default_rng(1).normal(size=(12, d, 2 * L)).view(complex)
    distances = [
        [metric.from_angles(subspace_angles(query, basis)[::-1]) for basis in packing.bases]
        for query in queries
    ]
    assert np.array_equal(packing.nearest(queries), np.argmin(distances, axis=1))


def test_nearest_on_a_sphere_minds_the_sign_across_tiles():
    packing = gpkg.Packing(gpkg.Sphere(3), gpkg.Sphere(3).random(600, 0))
    assert np.array_equal(packing.nearest(3 * packing.bases[..., 0]), np.arange(600))
    assert packing.nearest(np.empty((0, 3))).shape == (0,)


@pytest.mark.parametrize("queries", [np.ones(5), np.ones((2, 4)), np.zeros((2, 5)), [[np.nan] * 5]])
def test_bad_queries(queries):
    with pytest.raises(ValueError, match="queries"):
        gpkg.Packing(PLANES, PLANES.random(3, 0)).nearest(queries)
