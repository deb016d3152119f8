import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.optimize import minimize
from textbook import adjoint, gaussian, unitary

import gpkg

MAGNITUDES = {
    gpkg.ChordalSet: np.linalg.norm,
    gpkg.SpectralNormSet: lambda block: np.linalg.norm(block, 2),
    gpkg.FubiniStudySet: lambda block: abs(np.linalg.det(block)),
}
SETS = [
    *(
        kind(gpkg.Grassmannian(field, K, 2 * K + 1), 4, 0.3)
        for kind in MAGNITUDES
        for field, K in [("real", 1), ("complex", 2), ("real", 3)]
    ),
    gpkg.SphereSet(gpkg.Sphere(3), 5, -0.1),
    gpkg.GramSet(gpkg.Grassmannian("complex", 2, 3), 4),
    gpkg.GramSet(gpkg.Grassmannian("real", 1, 5), 3),
]


def hermitian(rng, size, is_complex):
    matrix = gaussian(rng, (size, size), is_complex)
    return (matrix + adjoint(matrix)) / 2


def with_block(block):
    identity = np.eye(len(block))
    return np.block([[identity, block], [adjoint(block), identity]])


@pytest.mark.parametrize("region", SETS, ids=lambda s: f"{type(s).__name__} {s.space}")
@given(seed=st.integers(0, 2**32))
def test_projection_laws(region, seed):
    rng, space = np.random.default_rng(seed), region.space
    matrix, other = (3 * hermitian(rng, space.K * region.N, space.is_complex) for _ in range(2))
    nearest = region.project(matrix)
    assert nearest.dtype == space.dtype
    assert abs(nearest - adjoint(nearest)).max() < 1e-13
    assert abs(region.project(nearest) - nearest).max() < 1e-12
    assert nearest in region
    assert matrix not in region
    assert region.distance(matrix) <= np.linalg.norm(matrix - region.project(other))
    if isinstance(space, gpkg.Sphere):
        change = np.eye(region.N)[rng.permutation(region.N)]
    else:
        change = block_diag(*(unitary(rng, space.K, space.is_complex) for _ in range(region.N)))
    turned = region.project(change @ matrix @ adjoint(change))
    assert abs(turned - change @ nearest @ adjoint(change)).max() < 1e-9


@pytest.mark.parametrize("kind", MAGNITUDES)
@pytest.mark.parametrize(("field", "K"), [("complex", 1), ("complex", 2), ("real", 3)])
def test_no_search_finds_a_nearer_block(kind, field, K):
    rng, space, mu = np.random.default_rng(K), gpkg.Grassmannian(field, K, 2 * K), 0.2
    block = unitary(rng, K, space.is_complex) * rng.uniform(0.7, 1, K)
    degree = K if kind is gpkg.FubiniStudySet else 1

    def distance(entries):
        trial = entries.view(space.dtype).reshape(K, K)
        return np.linalg.norm(trial * (mu / MAGNITUDES[kind](trial)) ** (1 / degree) - block)

    starts = (block + 0.3 * gaussian(rng, (K, K), space.is_complex) for _ in range(5))
    searched = min(minimize(distance, start.ravel().view(float)).fun for start in starts)
    ours = kind(space, 2, mu).project(with_block(block))[:K, K:]
    assert MAGNITUDES[kind](ours) == pytest.approx(mu)
    assert searched - 1e-4 < np.linalg.norm(ours - block) <= searched + 1e-12


def test_the_fubini_study_projection_takes_the_best_of_several_roots():
    region = gpkg.FubiniStudySet(gpkg.Grassmannian("real", 3, 6), 2, 0.13)
    assert region.distance(with_block(np.eye(3))) ** 2 / 2 == pytest.approx(0.71498, abs=1e-5)


@pytest.mark.parametrize("K", [2, 3, 4, 6])
def test_the_fubini_study_projection_against_a_search_of_singular_values(K):
    rng = np.random.default_rng(K)
    for spread in (0, 1e-9, 0.02, 0.02, 0.1, 0.5):
        c = 1 - spread * rng.random(K)
        mu = c.prod() * rng.uniform(0.3, 3) * 2.0**-K

        def squared_distance(logs, c=c, mu=mu):
            return ((np.exp(logs - logs.mean()) * mu ** (1 / K) - c) ** 2).sum()

        starts = [-depth * np.eye(K)[c.argmin()] + 0.1 * rng.random(K) for depth in (0, 1, 2, 5)]
        searched = min(minimize(squared_distance, start).fun for start in starts)
        region = gpkg.FubiniStudySet(gpkg.Grassmannian("real", K, 2 * K), 2, mu)
        ours = region.distance(with_block(np.diag(c))) ** 2 / 2
        assert searched - 1e-6 < ours <= searched + 1e-12


def test_mu_zero_removes_only_the_least_singular_value():
    region = gpkg.FubiniStudySet(gpkg.Grassmannian("real", 2, 4), 2, 0.0)
    nearest = region.project(with_block(np.diag([0.4, 0.9])))
    assert nearest == pytest.approx(with_block(np.diag([0, 0.9])))


@pytest.mark.parametrize("entry", [-1.7, -0.2, 0.9])
def test_the_sphere_projection_against_a_grid(entry):
    grid = np.linspace(-1, 0.5, 1501)
    nearest = gpkg.SphereSet(gpkg.Sphere(2), 2, 0.5).project([[3, entry], [entry, 0]])
    assert nearest == pytest.approx(with_block(grid[[[abs(grid - entry).argmin()]]]))


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize("scale", [0.5, 10])
def test_no_search_finds_a_nearer_gram_matrix(field, scale):
    rng, space = np.random.default_rng(0), gpkg.Grassmannian(field, 1, 2)
    matrix = scale * hermitian(rng, 4, space.is_complex)

    def distance(entries):
        X = entries.view(space.dtype).reshape(2, 4)
        return np.linalg.norm(4 * adjoint(X) @ X / np.linalg.norm(X) ** 2 - matrix)

    starts = (gaussian(rng, 8, space.is_complex).view(float) for _ in range(4))
    searched = min(minimize(distance, start).fun for start in starts)
    assert searched - 1e-5 < gpkg.GramSet(space, 4).distance(matrix) <= searched + 1e-12


def test_a_matrix_of_the_wrong_shape_or_with_nan_is_refused():
    region = gpkg.GramSet(gpkg.Sphere(2), 3)
    with pytest.raises(ValueError, match=r"\(3, 3\), got \(2, 2\)"):
        region.project(np.eye(2))
    with pytest.raises(ValueError, match="NaN"):
        region.project(np.full((3, 3), np.nan))
