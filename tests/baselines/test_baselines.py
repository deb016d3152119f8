import numpy as np
import pytest
from textbook import gaussian

from gpkg import Grassmannian, Sphere, Status
from gpkg._solvers.registry import find_solver
from gpkg_baselines import RandomSolver, RiemannianSolver
from gpkg_baselines._costs import overlap_function
from gpkg_baselines._riemannian import _problem

PROBLEMS = [
    (Sphere(3), None),
    *(
        (Grassmannian(field, K, 2 * K + 1), metric)
        for field in ("real", "complex")
        for K in (1, 2, 3)
        for metric in ("chordal", "spectral", "fubini-study")[: 3 if K > 1 else 1]
    ),
]


@pytest.mark.parametrize(("space", "metric"), PROBLEMS)
def test_gradients_agree_with_finite_differences(space, metric):
    solver, rng = RiemannianSolver(space, metric), np.random.default_rng(0)
    manifold = solver._manifold(5)
    problem = _problem(manifold, overlap_function(space, solver.metric, 5), 10.0)
    point = space.random(5, rng)
    direction = manifold.projection(point, gaussian(rng, point.shape, space.is_complex))
    ahead, behind = (problem.cost(manifold.retraction(point, h * direction)) for h in (1e-6, -1e-6))
    slope = manifold.inner_product(point, problem.riemannian_gradient(point), direction)
    assert slope == pytest.approx((ahead - behind) / 2e-6, rel=1e-5)


@pytest.mark.parametrize(
    ("space", "metric", "N"),
    [
        (Grassmannian("real", 1, 3), "chordal", 6),
        (Grassmannian("complex", 2, 4), "chordal", 8),
        (Grassmannian("complex", 2, 4), "spectral", 4),
        (Grassmannian("real", 2, 4), "fubini-study", 4),
        (Sphere(4), "geodesic", 5),
    ],
)
def test_it_meets_the_bound_on_easy_cells(space, metric, N):
    def close_enough(progress):
        return progress.diameter > bound - 1e-5

    bound = RandomSolver(space, metric).solve(N, callback=lambda _: True).bounds.least
    assert RiemannianSolver(space, metric).solve(N, callback=close_enough).gap < 1e-5


def test_the_floor_keeps_the_best_of_its_draws():
    space, rng = Sphere(3), np.random.default_rng(4)
    packing = find_solver("random")(space).solve(4, seed=4)
    draws = [packing.metric.diameter(space, space.random(4, rng)) for _ in range(1000)]
    assert (packing.diameter, packing.status) == (max(draws), Status.WORK_LIMIT)


def test_a_metric_that_it_does_not_serve_is_refused():
    with pytest.raises(ValueError, match="Use pack"):
        RiemannianSolver(Grassmannian("real", 2, 4), "geodesic")
