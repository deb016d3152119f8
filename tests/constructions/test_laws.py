"""The laws that every construction obeys. benchmarks/constructions.py applies them further."""

import pickle
import re
from collections import defaultdict

import numpy as np
import pytest

import gpkg
from gpkg._constructions.catalogue import FAMILIES, soft_points, spanning
from gpkg._constructions.dispatch import candidates, neighbours, recipes
from gpkg._constructions.laws import broken_laws
from gpkg._constructions.recipe import NominalSeconds, vectors
from gpkg._geometry.spaces import space_from_label
from gpkg._metrics.registry import METRIC_CLASSES


def some_sizes(found, most=600, count=3):
    """Of each kind of chain the smallest few. Chains of a kind differ only in their numbers."""
    kinds = defaultdict(list)
    for recipe in sorted(found, key=lambda recipe: recipe.cost):
        if recipe.size <= most and recipe.cost < 0.1:
            kinds[re.sub(r"[\d,]+", "", recipe.name), recipe.space.is_complex].append(recipe)
    return [recipe for kind in kinds.values() for recipe in kind[:count]]


def assert_lawful(found):
    assert found
    assert {r.name: broken for r in found if (broken := broken_laws(r))} == {}


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_each_family_at_several_sizes(family):
    assert_lawful(some_sizes(family(32), most=1100))


@pytest.mark.parametrize("kind", ["sphere", "real", "complex"])
@pytest.mark.parametrize("d", [2, 3, 4, 7, 10])
def test_operations_on_points_and_lines(kind, d):
    assert_lawful(some_sizes(candidates(space_from_label(kind, 1, d), 20), most=150, count=1))


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize(("K", "d"), [(2, 3), (2, 4), (2, 6), (3, 6), (3, 7), (4, 8), (6, 8)])
def test_operations_on_subspaces(field, K, d):
    assert_lawful(some_sizes(candidates(gpkg.Grassmannian(field, K, d), 9), most=70, count=1))


@pytest.mark.parametrize("metric", METRIC_CLASSES)
@pytest.mark.parametrize(("K", "d", "N"), [(1, 5, 14), (2, 4, 9), (2, 7, 11)])
def test_subsets_in_every_metric(metric, K, d, N):
    found = recipes(gpkg.Grassmannian("complex", K, d), N, metric)
    diameters = [round(recipe.diameter, 9) for recipe in found]
    assert diameters == sorted(diameters, reverse=True)
    assert_lawful(found[:3])


@pytest.mark.parametrize(("kind", "d", "roots"), [("real", 16, 2), ("complex", 8, 4)])
def test_recipes_within_an_alphabet(kind, d, roots):
    for recipe in recipes(space_from_label(kind, 1, d), 60, roots=roots)[:2]:
        entries = recipe.build(NominalSeconds()) * d**0.5
        assert entries**roots == pytest.approx(1, abs=1e-12)
    assert recipe.cosine <= 0.51


def test_soft_sections_are_as_listed():
    listed = list(soft_points(range(5, 14)))
    assert all(relaxed < recipe.cosine for relaxed, recipe in listed)
    assert_lawful(some_sizes((recipe for _, recipe in listed), most=200, count=2))


def test_neighbours_are_whole_and_near():
    found = neighbours(gpkg.Sphere(9), 230)
    assert all(recipe.N is None and 115 <= recipe.size <= 920 for recipe in found)
    assert (8, 240) in [(recipe.space.d, recipe.size) for recipe in found]


def test_recipes_can_go_to_other_processes():
    for recipe in spanning(gpkg.Sphere(12)) + spanning(gpkg.Grassmannian("complex", 2, 8)):
        assert pickle.loads(pickle.dumps(recipe)).name == recipe.name


@pytest.mark.parametrize(
    ("cosine", "claims", "law"),
    [
        (0.1, {}, "diameter"),
        (-0.1, {}, "diameter"),
        (0, {"antipodal": True}, "antipodal"),
        (0, {"roots": 2}, "roots"),
    ],
)
def test_a_false_claim_breaks_a_law(cosine, claims, law):
    (broken,) = broken_laws(vectors("axes", "sphere", 3, 3, cosine, lambda: np.eye(3), **claims))
    assert law in broken
