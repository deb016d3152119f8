import numpy as np
import pytest

import gpkg
from gpkg import Grassmannian, Sphere, Status
from gpkg._descent import newton_system, polishing
from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import Schedule, descend
from gpkg._search.operators.base import Move
from gpkg._search.operators.portfolio import roster


def disturbed(packing, size, seed):
    noise = np.random.default_rng(seed).standard_normal(packing.bases.shape)
    return gpkg.Packing(packing.space, packing.bases + size * noise, packing.metric)


def test_polish_reaches_a_known_optimum_that_meets_no_bound():
    # The best eight points are a square antiprism (Schütte and van der Waerden).
    optimum = np.arccos((np.sqrt(8) - 1) / 7)
    turns = np.arange(8) * np.pi / 4
    rough = np.stack([np.cos(turns), np.sin(turns), 0.6 * (-1) ** np.arange(8)], axis=1)
    polished = gpkg.polish(disturbed(gpkg.Packing(Sphere(3), rough[..., None]), 0.01, 0))
    assert polished.diameter == pytest.approx(optimum, abs=1e-12)
    assert polished.status is Status.CONVERGED
    assert not polished.optimal


@pytest.mark.parametrize(
    ("space", "N", "metric"),
    [
        (Grassmannian("complex", 1, 4), 23, "chordal"),
        (Grassmannian("real", 2, 5), 13, "chordal"),
        (Grassmannian("real", 2, 5), 6, "spectral"),
        (Grassmannian("real", 2, 4), 9, "fubini-study"),
        (Grassmannian("real", 2, 6), 9, "diversity-product"),
    ],
)
def test_polish_comes_back_to_the_same_optimum(space, N, metric):
    packing = gpkg.polish(gpkg.pack(space, N, metric, effort=0.05))
    for seed in range(2):
        polished = gpkg.polish(disturbed(packing, 1e-6, seed))
        assert polished.diameter == pytest.approx(packing.diameter, abs=1e-11)
    assert gpkg.polish(packing).diameter >= packing.diameter


def test_sparse_and_dense_factors_lead_to_the_same_optimum(monkeypatch):
    rough = disturbed(gpkg.polish(gpkg.pack(Sphere(3), 230, effort=0.05)), 1e-6, 0)
    sparse = gpkg.polish(rough)
    monkeypatch.setattr(newton_system, "_is_sparse", lambda *_: False)
    assert sparse.diameter == pytest.approx(gpkg.polish(rough).diameter, abs=1e-11)
    assert sparse.diameter > rough.diameter + 1e-7


def test_a_polish_that_is_cut_short_still_knows_its_largest_overlap(make_job, monkeypatch):
    job = make_job(Grassmannian("real", 2, 5), 18)
    problem, newton = job.problem, polishing.newton
    points = problem.random_points(18, job.rng)
    estimate = descend(problem, points, Schedule(0.0, final_width=0.005), job.budget)
    rough = Candidate(points, estimate, problem.top(points), "random")

    def unsettled_and_out_of_time(*arguments):
        bases, top, _ = newton(*arguments)
        job.budget.spend(job.budget.left)
        return bases, top, False

    monkeypatch.setattr(polishing, "newton", unsettled_and_out_of_time)
    result = polishing.polished(problem, rough, job.budget)
    assert result.top == problem.top(result.points) < rough.top


def test_every_tactic_yields_sound_candidates(make_job):
    job = make_job(Grassmannian("complex", 1, 3), 14)
    problem, parents = job.problem, []
    for tactic in roster(problem):
        for _ in range(100):
            if isinstance(tactic, Move):
                parent = max(filter(tactic.accepts, parents), key=lambda each: each.estimate)
                found = tactic.run(job, parent)
            else:
                found = tactic.run(job)
            if found is not None:
                break
        packing = gpkg.Packing(problem.space, problem.to_bases(found.points))
        assert (packing.N, packing.provenance.notes) == (14, ()), tactic.name
        assert packing.coherence**2 == pytest.approx(found.top, abs=1e-12), tactic.name
        parents.append(polishing.polished(problem, found, job.budget))
