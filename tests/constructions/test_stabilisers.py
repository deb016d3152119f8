"""Stabiliser codes: their number, their distances and their letters."""

from dataclasses import replace

import pytest

import gpkg
from gpkg._constructions.laws import broken_laws
from gpkg._constructions.stabilisers import stabiliser_codes


@pytest.mark.parametrize(
    ("field", "K", "d", "sizes", "roots"),
    [
        ("complex", 2, 8, [32, 36], 4),
        ("complex", 3, 9, [108, 120], 3),
        ("complex", 4, 16, [320, 340], 4),
        ("complex", 8, 32, [1152, 1188], 4),
        ("real", 2, 16, [64, 72], 2),
        ("real", 4, 16, [160, 180], 2),
    ],
)
def test_flat_and_full_codes_reach_the_value_of_the_orthoplex_bound(field, K, d, sizes, roots):
    flat, full = stabiliser_codes(gpkg.Grassmannian(field, K, d))
    assert ([flat.size, full.size], flat.roots, full.roots) == (sizes, roots, 0)
    assert full.diameter**2 == pytest.approx(K * (d - K) / d)
    assert broken_laws(flat) == broken_laws(full) == []


@pytest.mark.parametrize(
    ("field", "K", "d", "size"),
    [("complex", 2, 3, 9), ("complex", 7, 8, 64), ("complex", 6, 8, 32), ("real", 12, 16, 160)],
)
def test_the_complements_are_flat_too(field, K, d, size):
    (flat,) = stabiliser_codes(gpkg.Grassmannian(field, K, d))
    assert (flat.size, flat.diameter**2) == (size, pytest.approx(K * (d - K) / d))
    assert flat.roots
    assert broken_laws(flat) == broken_laws(replace(flat, metric=gpkg.Geodesic())) == []


@pytest.mark.parametrize("metric", [gpkg.Spectral(), gpkg.FubiniStudy(), gpkg.Geodesic()])
@pytest.mark.parametrize(("K", "d"), [(2, 8), (3, 9)])
def test_the_stated_angles_hold_in_other_metrics(metric, K, d):
    for recipe in stabiliser_codes(gpkg.Grassmannian("complex", K, d)):
        assert broken_laws(replace(recipe, metric=metric)) == []


@pytest.mark.parametrize(
    ("field", "K", "d"), [("complex", 3, 8), ("complex", 2, 6), ("real", 2, 8)]
)
def test_there_are_none_without_unbiased_bases_to_cut_evenly(field, K, d):
    assert list(stabiliser_codes(gpkg.Grassmannian(field, K, d))) == []
