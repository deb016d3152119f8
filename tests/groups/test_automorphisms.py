"""Random symmetries of exact codes."""

import numpy as np
import pytest

import gpkg
from gpkg._groups.automorphisms import Code, orbit_leaders
from gpkg._groups.cyclic import balanced_turn
from gpkg._groups.request import Request


def code(d, N):
    return Code(np.array(gpkg.construct(gpkg.Sphere(d), N).bases[:, :, 0]))


@pytest.mark.parametrize(("d", "N"), [(3, 12), (6, 27), (8, 240), (22, 275)])
def test_subgroups_consist_of_rotations_that_permute_the_code(d, N):
    whole, rng = code(d, N), np.random.default_rng(0)
    generators = [each for _ in range(6) for each in whole.subgroup(rng)]
    assert len(generators) >= 6
    for permutation in generators:
        matrix = whole.matrix(permutation)
        assert sorted(permutation) == list(range(N))
        assert matrix @ matrix.T == pytest.approx(np.eye(d), abs=1e-12)
        assert whole.points @ matrix == pytest.approx(whole.points[permutation], abs=1e-12)


def test_every_symmetry_of_the_octahedron_is_drawn():
    octahedron, rng = code(3, 6), np.random.default_rng(0)
    alike = np.zeros(6, np.uint64)
    assert len({tuple(octahedron.automorphism(alike, rng)) for _ in range(400)}) == 48


def test_a_code_with_no_symmetry_has_no_subgroup():
    rng = np.random.default_rng(0)
    points = rng.standard_normal((20, 4))
    assert Code(points / np.linalg.norm(points, axis=1, keepdims=True)).subgroup(rng) == []


def test_a_symmetry_leaves_alone_the_axes_that_the_code_does_not_span():
    flat = Code(np.pad(code(3, 12).points, ((0, 0), (0, 1))))
    matrix = flat.matrix(flat.automorphism(np.zeros(12, np.uint64), np.random.default_rng(0)))
    assert matrix[3] == pytest.approx([0, 0, 0, 1])


def test_each_orbit_is_led_by_its_first_point():
    generators = [np.array([3, 1, 2, 0, 5, 4]), np.array([0, 1, 2, 5, 4, 3])]
    assert orbit_leaders(generators).tolist() == [0, 1, 2]


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("order", [3, 5, 7])
@pytest.mark.parametrize("d", [2, 3, 8, 21])
def test_a_balanced_turn_has_its_order_and_a_small_trace(is_complex, order, d):
    turn = balanced_turn(Request(is_complex, d, 50), order, np.random.default_rng(d))
    assert np.linalg.matrix_power(turn, order) == pytest.approx(np.eye(len(turn)), abs=1e-12)
    assert abs(np.trace(turn)) < min(order, len(turn) - 0.1)
