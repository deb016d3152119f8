import itertools
import math
import pickle

import numpy as np
import pytest
import shapes
from hypothesis import given
from hypothesis import strategies as st

import gpkg
from gpkg import Grassmannian, Sphere

pytestmark = pytest.mark.filterwarnings("error")

SPACES = [
    Sphere(2),
    Sphere(3),
    *(Grassmannian(field, K, d) for field in ("real", "complex") for K, d in ((1, 3), (2, 4))),
    Grassmannian("real", 3, 5),
]
ICOSAHEDRON = shapes.points(shapes.icosahedron())
seeds = st.integers(0, 10**6)


@st.composite
def packings(draw):
    """Few members with entries 0, ±1 and ±i, which often repeat, are orthogonal or do not span."""
    space, N = draw(st.sampled_from(SPACES)), draw(st.integers(2, 5))
    rng, bases = np.random.default_rng(draw(seeds)), []
    while len(bases) < N:
        basis = rng.choice([0, 0, 1, -1, *[1j] * space.is_complex], (space.d, space.K))
        if np.linalg.matrix_rank(basis) == space.K:
            bases.append(basis)
    return gpkg.Packing(space, bases)


def shown(space, bases):
    """What a member is, whatever its basis: the point, or the projector."""
    return bases if isinstance(space, Sphere) else bases @ bases.conj().swapaxes(1, 2)


def assert_maps(first, second, permutation, matrix, antiunitary=False):
    kept = np.flatnonzero(permutation >= 0)
    images = matrix @ (first.bases.conj() if antiunitary else first.bases)[kept]
    assert len(set(permutation[kept])) == len(kept) > 0
    np.testing.assert_allclose(matrix @ matrix.conj().T, np.eye(len(matrix)), atol=1e-12)
    partners = second.bases[permutation[kept]]
    np.testing.assert_allclose(shown(first.space, images), shown(first.space, partners), atol=1e-8)


def by_brute_force(packing):
    """The permutations for which the equations T P = Q T have an invertible solution."""
    members, unit = shown(packing.space, packing.bases), np.eye(packing.space.d)
    rng = np.random.default_rng(0)
    for order in itertools.permutations(range(packing.N)):
        images = members[list(order)]
        if isinstance(packing.space, Sphere):
            if np.allclose(images[..., 0] @ images[..., 0].T, members[..., 0] @ members[..., 0].T):
                yield order
            continue
        rows = [np.kron(unit, P.T) - np.kron(Q, unit) for P, Q in zip(members, images, strict=True)]
        _, values, vectors = np.linalg.svd(np.vstack(rows), full_matrices=False)
        solution = (rng.normal(size=len(values)) * (values < 1e-9)) @ vectors.conj()
        if np.linalg.matrix_rank(solution.reshape(unit.shape), tol=1e-7) == len(unit):
            yield order


def generated(generators, N):
    elements, fresh = set(), {tuple(range(N))}
    while fresh:
        elements |= fresh
        fresh = {tuple(g[list(each)].tolist()) for each in fresh for g in generators} - elements
    return elements


@given(packings())
def test_the_group_is_the_one_that_brute_force_finds(packing):
    group, elements = gpkg.symmetry(packing), set(by_brute_force(packing))
    assert group.order == len(elements)
    assert generated(group.generators, packing.N) == elements
    orbits = {tuple(sorted({each[n] for each in elements})) for n in range(packing.N)}
    assert set(group.orbits) == orbits
    for permutation, matrix in zip(group.generators, group.matrices, strict=True):
        assert_maps(packing, packing, permutation, matrix)


@given(packings(), st.booleans(), seeds)
def test_a_disguised_copy_is_equivalent_and_has_the_same_order(packing, is_random, seed):
    if is_random:
        packing = gpkg.Packing(packing.space, packing.space.random(4 * packing.N, seed))
    copy = shapes.disguised(packing, seed)
    found = gpkg.equivalent(packing, copy)
    assert_maps(packing, copy, found.permutation, found.matrix)
    assert gpkg.symmetry(copy).order == gpkg.symmetry(packing).order


@pytest.mark.parametrize(
    ("packing", "order"),
    [
        (ICOSAHEDRON, 120),
        (shapes.points(shapes.d_roots(4)), 1152),
        (shapes.points(shapes.e8_roots()), 696_729_600),
        (shapes.lines(shapes.witt_lines()), 495_766_656_000),
        (shapes.lines(shapes.unbiased_bases(5)), 25 * 120),  # the Clifford group
        (shapes.lines(np.eye(30)), math.factorial(30)),
        (gpkg.construct(Grassmannian("real", 4, 8), 70), 2_580_480),
    ],
)
def test_known_groups(packing, order):
    copy = shapes.disguised(packing)
    group, found = gpkg.symmetry(copy), gpkg.equivalent(packing, copy)
    assert (group.order, len(group.orbits)) == (order, 1)
    assert_maps(packing, copy, found.permutation, found.matrix)
    assert_maps(copy, copy, group.generators[-1], group.matrices[-1])


def test_the_group_of_a_search_result():
    assert gpkg.symmetry(gpkg.pack(Sphere(3), 12, seed=0, constructions=False)).order == 120


@pytest.mark.parametrize("space", SPACES, ids=str)
def test_random_members_have_a_trivial_group(space):
    first, second = (gpkg.Packing(space, space.random(30, seed)) for seed in (1, 2))
    group = gpkg.symmetry(first)
    assert (group.order, group.antiunitary, group.to_gap()) == (1, None, "Group(())")
    assert gpkg.equivalent(first, second, antiunitary=True) is None


@pytest.mark.parametrize(("N", "cosine"), [(3, 0.3), (60, 0.01)])
def test_equal_distances_are_not_enough(N, cosine):
    assert gpkg.equivalent(shapes.equiangular(N, cosine), shapes.equiangular(N, -cosine)) is None


def test_sics_with_one_spectrum_and_one_angle_can_differ():
    first, second = (shapes.lines(shapes.weyl_orbit([0, 1, -np.exp(t * 1j)])) for t in (0, 0.2))
    assert first.coherence == pytest.approx(second.coherence)
    assert gpkg.equivalent(first, second, antiunitary=True) is None
    assert [gpkg.symmetry(each).order for each in (first, second)] == [216, 27]


def test_other_spaces_and_sizes_are_not_equivalent():
    assert gpkg.equivalent(ICOSAHEDRON, shapes.lines(shapes.icosahedron())) is None
    assert gpkg.equivalent(ICOSAHEDRON, shapes.points(shapes.icosahedron()[1:])) is None


def test_conjugate_linear_maps_are_kept_apart():
    space = Grassmannian("complex", 2, 4)
    packing = gpkg.Packing(space, space.random(5, 0))
    mirror = shapes.disguised(gpkg.Packing(space, packing.bases.conj()))
    assert gpkg.equivalent(packing, mirror) is None
    found = gpkg.equivalent(packing, mirror, antiunitary=True)
    assert_maps(packing, mirror, found.permutation, found.matrix, found.antiunitary)
    both = shapes.disguised(gpkg.Packing(space, np.r_[packing.bases, packing.bases.conj()]))
    group = pickle.loads(pickle.dumps(gpkg.symmetry(both)))
    assert group.order == 1
    assert_maps(both, both, group.antiunitary.permutation, group.antiunitary.matrix, True)


def test_rattlers_hide_a_symmetry():
    # The 20 points of the Tammes problem, with their two rattlers pushed to two pairs of places.
    bases = gpkg.atlas.lookup(Sphere(3), 20).bases.copy()
    loose = gpkg.check(gpkg.Packing(Sphere(3), bases)).structure.free
    for n in loose:  # to the middle of the six points that make its cage
        bases[n] = bases[np.argsort(-bases[..., 0] @ bases[n, :, 0])[1:7]].sum(axis=0) / 4
    pushes = 2e-3 * np.isin(np.arange(20), loose)[:, None, None]
    best, shaken = (
        gpkg.Packing(Sphere(3), bases + pushes * Sphere(3).random(20, n)) for n in (0, 1)
    )
    rest = gpkg.symmetry(shaken, rattlers=False)
    assert gpkg.symmetry(shaken, tolerance=1e-8).order == 1
    assert (rest.order, rest.left_out) == (12, loose)
    assert gpkg.equivalent(best, shaken, tolerance=1e-8) is None
    found = gpkg.equivalent(best, shaken, rattlers=False)
    assert_maps(best, shaken, found.permutation, found.matrix)
    with pytest.raises(ValueError, match="all 9 are rattlers"):
        gpkg.symmetry(gpkg.Packing(Sphere(3), Sphere(3).random(9, 0)), rattlers=False)


def test_a_tolerance_that_cannot_decide_says_so():
    rough = shapes.disguised(ICOSAHEDRON, noise=1e-6)
    with pytest.raises(ValueError, match="cannot tell from a match"):
        gpkg.symmetry(rough)
    with pytest.raises(ValueError, match="cannot tell from a match"):
        gpkg.equivalent(rough, ICOSAHEDRON)
    assert gpkg.symmetry(rough, tolerance=1e-4).order == 120
    # Among its many near misses, the true match is still found.
    assert gpkg.equivalent(rough, shapes.disguised(rough, seed=1)).error < 1e-12
    with pytest.raises(ValueError, match="cannot tell from a repeat"):
        gpkg.symmetry(shapes.points([[1, 0], [1, 3e-6], [0, 1]]))


def test_rounded_numbers_get_a_warning():
    rounded = shapes.points(shapes.disguised(ICOSAHEDRON).bases[..., 0].round(4))
    with pytest.warns(UserWarning, match="raise the tolerance"):
        assert gpkg.symmetry(rounded).order < 120
    with pytest.warns(UserWarning, match="raise the tolerance"):
        assert gpkg.equivalent(rounded, ICOSAHEDRON) is None


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"time_limit": 1e-9}, TimeoutError),
        ({"time_limit": -1}, ValueError),
        ({"tolerance": 0}, ValueError),
        ({"tolerance": np.nan}, ValueError),
        ({"rattlers": "no"}, TypeError),
        ({"rattlers": np.arange(3)}, TypeError),
    ],
)
def test_giving_up_and_bad_options_raise(options, error):
    with pytest.raises(error):
        gpkg.symmetry(ICOSAHEDRON, **options)
    with pytest.raises(error):
        gpkg.equivalent(ICOSAHEDRON, ICOSAHEDRON, **options)


def test_only_packings_are_taken():
    with pytest.raises(TypeError, match="must be a Packing"):
        gpkg.equivalent(ICOSAHEDRON, ICOSAHEDRON.bases)
