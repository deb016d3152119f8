"""The compiled energy against a plain sum over pairs, and its gradient against differences."""

import itertools

import numpy as np
import pytest

from gpkg import Grassmannian, Sphere
from gpkg._descent.orbit_types import Catalogue
from gpkg._groups.clock_and_shift import clock_and_shift, weil
from gpkg._groups.cyclic import cyclic
from gpkg._groups.embedding import draw_generators
from gpkg._groups.monomial import monomial
from gpkg._groups.reflection import reflection
from gpkg._groups.request import Request
from gpkg._kernels.energy import with_pairs
from gpkg._kernels.lbfgs import fresh_memory
from gpkg._kernels.orbits import expand

CASES = [
    (Sphere(3), None),
    (Grassmannian("real", 1, 6), "chordal"),
    (Grassmannian("complex", 1, 9), "chordal"),
    (Grassmannian("complex", 1, 40), "chordal"),
    (Grassmannian("complex", 2, 4), "chordal"),
    (Grassmannian("real", 4, 7), "chordal"),
    (Grassmannian("complex", 4, 9), "fubini-study"),
    (Grassmannian("complex", 2, 5), "spectral"),
    (Grassmannian("real", 3, 6), "fubini-study"),
    (Grassmannian("complex", 3, 7), "geodesic"),
    (Grassmannian("real", 2, 6), "diversity-product"),
]


def evaluate(problem, layout, points, level, power):
    return problem.minimise(
        layout, problem.model, fresh_memory(points), points.copy(), level, power, 1, 0.0
    )[0]


def plain_energy(problem, members, movers, level, power):
    space, total = problem.space, 0.0
    bases = problem.to_bases(members)
    for m, n in itertools.combinations(range(len(bases)), 2):
        if m >= movers:
            break
        if problem.overlap.is_eigenvalue:
            overlaps = np.cos(space.principal_angles(bases[m], bases[n])) ** 2
        else:
            distance = problem.metric.distance(space, bases[m], bases[n])
            overlaps = np.array([problem.overlap.from_distance(float(distance))])
        total += ((overlaps - level).clip(0) ** power).sum()
    return total


@pytest.mark.parametrize(("space", "metric"), CASES)
@pytest.mark.parametrize("listed", [False, True])
def test_energy_and_descent_direction(make_job, space, metric, listed):
    job = make_job(space, 9, metric, start=space.random(2, 1), fixed=[0, 1])
    problem = job.problem
    points, layout = problem.random_points(7, job.rng), problem.layout(7)
    level = problem.level_with(4)
    if listed:
        layout = with_pairs(layout, problem.close_pairs(points, level, 100)[0])
    for power in (2, 7, 16):
        expected = plain_energy(problem, problem.with_anchors(points), 7, level, power)
        assert evaluate(problem, layout, points, level, power) == pytest.approx(
            expected, rel=1e-9, abs=0
        )

    # The first step of the descent goes down the gradient.
    moved, memory = points.copy(), fresh_memory(points)
    memory.state[1] = 1e-7
    problem.minimise(layout, problem.model, memory, moved, level, 2, 2, 0.0)
    gradient = (points - moved) / 1e-7
    direction = job.rng.standard_normal(points.shape)
    ahead, behind = (
        evaluate(problem, layout, points + step * direction, level, 2) for step in (1e-6, -1e-6)
    )
    assert (gradient * direction).sum() == pytest.approx((ahead - behind) / 2e-6, rel=1e-4)


@pytest.mark.parametrize("d", [9, 33])
def test_many_tiles_give_the_sum_over_all_pairs(make_job, d):
    job = make_job(Grassmannian("complex", 1, d), 400)
    problem = job.problem
    points = problem.random_points(400, job.rng)
    lines = problem.to_bases(points)[..., 0]
    overlaps = abs(lines.conj() @ lines.T)[np.triu_indices(400, 1)] ** 2
    energy = evaluate(problem, problem.layout(400), points, 0.1, 2)
    assert energy == pytest.approx(((overlaps - 0.1).clip(0) ** 2).sum())
    assert np.sort(problem.close_pairs(points, 0.1, 50)[1]) == pytest.approx(
        np.sort(overlaps)[-50:]
    )


@pytest.mark.parametrize("family", [cyclic, monomial, clock_and_shift, reflection, weil])
@pytest.mark.parametrize(
    "space",
    [
        Grassmannian("complex", 1, 4),
        Grassmannian("real", 2, 6),
        Grassmannian("complex", 2, 6),
        Sphere(4),
    ],
)
def test_unions_of_orbits_stay_symmetric_and_keep_their_energy(make_job, family, space):
    job = make_job(space, 24)
    problem, rng, checked = job.problem, job.rng, 0
    for _ in range(60):
        generators = draw_generators(family, Request(space.is_complex, space.d, 24), rng)
        if not generators:
            continue
        catalogue = Catalogue(problem, generators, 40, rng, job.budget)
        for union in catalogue.unions(problem, 12, 40, rng)[:1] if catalogue.kinds else ():
            layout, seeds = catalogue.arrange(problem, union, rng)
            problem.minimise(layout, problem.model, fresh_memory(seeds), seeds, 0.1, 4, 5, 0.0)
            members = expand(seeds, layout.table, layout.offsets, layout.sizes)
            whole = problem.layout(members.shape[1])
            assert evaluate(problem, layout, seeds, 0.1, 4) == pytest.approx(
                evaluate(problem, whole, members, 0.1, 4)
            )
            for generator in generators:
                assert problem.overlaps(members @ generator, members).max(axis=1) == pytest.approx(
                    1
                )
            checked += 1
    assert checked
