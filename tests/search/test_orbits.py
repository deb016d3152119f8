"""The operators that keep a small symmetry."""

from dataclasses import replace

import numpy as np
import pytest

import gpkg
from gpkg import Grassmannian, Sphere
from gpkg._descent.orbit_types import OrbitTypes, elements
from gpkg._descent.small_groups import SmallGroup
from gpkg._groups.cyclic import balanced_turn
from gpkg._groups.matrices import realified
from gpkg._groups.request import Request
from gpkg._search.operators.growing import yielding
from gpkg._search.operators.inherited_group import InheritedGroup
from gpkg._search.operators.orbit_growth import GrowAgain, OrbitGrowth
from gpkg._search.operators.orbit_walk import OrbitWalk
from gpkg._search.operators.portfolio import portfolio
from gpkg._search.operators.release import members_of
from gpkg._search.operators.restart import Restart
from gpkg._search.operators.symmetric_heat import SymmetricAnnealing, SymmetricSimmering

SHIFT, SIGNS = np.roll(np.eye(3), 1, axis=0), np.diag([1.0, -1, -1])
CUBE = [SHIFT, np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]])]
CLOCK = np.diag(np.exp(2j * np.pi * np.arange(3) / 3))
# The last generator is conjugate-linear.
HEISENBERG = [realified(SHIFT), realified(CLOCK), realified(np.eye(3), conjugating=True)]
GROUPS = [
    (Sphere(3), CUBE, 24),
    (Grassmannian("real", 1, 3), [SHIFT, SIGNS], 12),
    (Grassmannian("real", 3, 6), HEISENBERG[:2], 27),
    (Grassmannian("complex", 1, 3), HEISENBERG, 18),
    (Grassmannian("complex", 2, 6), [np.kron(np.eye(2), each) for each in HEISENBERG], 18),
]


def group_of(attempt, generators):
    matrices = elements(attempt.landscape, generators, 100, attempt.rng, attempt.budget)
    return SmallGroup(attempt.landscape, matrices, attempt.rng)


def is_invariant(landscape, members, generators):
    nearest = [landscape.overlaps(members @ each, members).max(axis=1) for each in generators]
    return np.min(nearest) > 1 - 1e-9


def with_a_best(attempt):
    return replace(attempt, best=Restart().run(attempt).estimate)


@pytest.mark.parametrize(
    ("near", "axis", "size"), [(0.9, [0, 0, 1], 6), (0.9, [1, 1, 1], 8), (0.99, [1, 2, 4], 24)]
)
def test_a_point_near_an_axis_of_the_cube_merges_onto_it(make_attempt, near, axis, size):
    attempt, axis = make_attempt(Sphere(3), 30), axis / np.linalg.norm(axis)
    group = group_of(attempt, CUBE)
    point = attempt.landscape.perturbed(axis[None, None], 0.05 * (size < 24), attempt.rng)
    merged, overlaps = group.merged(point, near, attempt.budget)
    assert merged.ravel() == pytest.approx(axis, abs=1e-13)
    assert group.orbit(merged[:, 0], overlaps[0], attempt.budget).size == size


@pytest.mark.parametrize(("space", "generators", "order"), GROUPS)
def test_merged_members_have_orbits_of_distinct_members(make_attempt, space, generators, order):
    attempt = make_attempt(space, 60)
    landscape, group = attempt.landscape, group_of(attempt, generators)
    points, _ = group.merged(landscape.random_points(12, attempt.rng), 0.65, attempt.budget)
    orbits = group.orbits(points, attempt.budget)
    assert group.order == order
    assert min(each.size for each in orbits) < order
    for n, orbit in enumerate(orbits):
        members = members_of(group.arrangement([orbit]), np.ascontiguousarray(points[:, [n]]))
        assert is_invariant(landscape, members, generators)
        assert (landscape.overlaps(members, members) > 1 - 1e-9).sum() == orbit.size
        if orbit.projector is not None:
            assert orbit.projector @ orbit.projector == pytest.approx(orbit.projector, abs=1e-9)
            assert orbit.projector @ points[:, n].ravel() == pytest.approx(points[:, n].ravel())


@pytest.mark.parametrize(("space", "generators", "order"), GROUPS)
def test_a_walk_keeps_its_symmetry_and_never_climbs(make_attempt, space, generators, order):
    attempt = with_a_best(make_attempt(space, 3 * order + 2))
    walk = OrbitWalk(attempt, group_of(attempt, generators), yielding(attempt, attempt.best, 0.3))
    unions = [walk.begun(attempt.landscape.random_points(2, attempt.rng))]
    for _ in range(12):
        unions.append(walk.improved(unions[-1]))
    assert is_invariant(attempt.landscape, unions[-1].members, generators)
    assert np.diff([each.promise for each in unions]).max() <= 0
    assert unions[-1].promise < unions[0].promise


def test_growth_finds_the_600_cell_from_nothing(make_attempt):
    attempt = with_a_best(make_attempt(Sphere(4), 120))
    found = filter(None, (OrbitGrowth().run(attempt) for _ in range(8)))
    assert min(each.estimate for each in found) == pytest.approx(np.cos(np.pi / 5), abs=1e-6)


def test_a_result_with_an_inherited_group_names_its_construction(make_attempt):
    attempt = with_a_best(make_attempt(Sphere(8), 236))
    best = min(filter(None, map(InheritedGroup().run, [attempt] * 3)), key=lambda c: c.estimate)
    assert best.estimate == pytest.approx(0.5, abs=1e-6)
    assert best.origin.startswith("construction: ")
    assert best.origin.endswith("reshaped")


def test_no_group_is_inherited_without_constructions(make_attempt):
    landscape = make_attempt(Sphere(8), 100).landscape
    names = ([each.name for each in portfolio(landscape, allowed)] for allowed in (True, False))
    assert [InheritedGroup().name in some for some in names] == [True, False]


@pytest.mark.parametrize("N", [30, 31, 32])
def test_the_freest_union_fixes_only_what_is_left_over(make_attempt, N):
    attempt = make_attempt(Grassmannian("real", 2, 7), N)
    turn = balanced_turn(Request(False, 7, N), 3, attempt.rng)
    orbits = OrbitTypes(attempt.landscape, [turn], N, attempt.rng, attempt.budget)
    union = orbits.freest_union(N, attempt.rng)
    arrangement, _ = orbits.arrange(attempt.landscape, union, attempt.rng)
    assert arrangement.sizes.tolist() == [3] * 10 + [1] * (N - 30)


@pytest.mark.parametrize("field", ["real", "complex"])
def test_heat_keeps_the_symmetry_and_fixed_members_too(make_attempt, field):
    attempt = replace(with_a_best(make_attempt(Grassmannian(field, 2, 6), 34)), best=0.5)
    annealed = next(filter(None, map(SymmetricAnnealing().run, [attempt] * 5)))
    simmered = next(filter(None, (SymmetricSimmering().run(attempt, annealed) for _ in range(5))))
    for matrices, points in (annealed.symmetry, simmered.symmetry):
        group = SmallGroup(attempt.landscape, matrices, attempt.rng)
        members = members_of(group.arrangement(group.orbits(points, attempt.budget)), points)
        assert members.shape == simmered.points.shape
        assert is_invariant(attempt.landscape, members, matrices)


@pytest.mark.parametrize("N", [7, 19])
@pytest.mark.parametrize(
    "space",
    [Sphere(2), Sphere(5), Grassmannian("real", 1, 2), Grassmannian("real", 2, 4), GROUPS[3][0]],
)
def test_small_problems_give_packings_of_their_size(make_attempt, space, N):
    attempt = make_attempt(space, N)
    landscape, attempt = attempt.landscape, replace(attempt, best=0.99)
    starts = [OrbitGrowth(), InheritedGroup(), SymmetricAnnealing()]
    found = [start.run(attempt) for start in starts if start.supports(landscape)]
    found += [GrowAgain().run(attempt, parent) for parent in found if parent]
    assert any(found)
    for each in filter(None, found):
        packing = gpkg.Packing(space, landscape.to_bases(each.points))
        assert packing.N == N
        assert landscape.overlap.from_distance(packing.diameter) == pytest.approx(each.largest)
