import numpy as np
import pytest
from textbook import diameter, textbook_projection

import gpkg
from gpkg import AlternatingProjector, Grassmannian, Sphere, Status
from gpkg._projection.initial import initial_configuration

CASES = [
    (Grassmannian("real", 1, 4), "chordal", 12, 0.45),
    (Grassmannian("complex", 2, 4), "chordal", 20, 0.9),
    (Grassmannian("complex", 1, 3), "chordal", 60, 0.1),
    (Grassmannian("real", 2, 5), "spectral", 8, 0.55),
    (Grassmannian("complex", 3, 6), "fubini-study", 5, 0.001),
    (Grassmannian("real", 1, 6), "chordal", 4, 0.0),
    (Sphere(3), "geodesic", 14, 0.4),
    (Sphere(4), "chordal", 5, -0.2),
]


@pytest.mark.parametrize(("space", "metric", "N", "mu"), CASES)
def test_it_follows_the_textbook_and_the_residual_never_rises(space, metric, N, mu):
    start = space.random(N, seed=3)
    packing = AlternatingProjector(space, metric, max_iterations=60).run(N, mu, start)
    residuals = packing.history["residual"]
    structural = packing.metric.structural_set(space, N, mu)
    expected = textbook_projection(structural, start, len(residuals))
    assert abs(space.gram(packing.bases) - expected).max() < 1e-6
    assert residuals[0] == pytest.approx(structural.distance(space.gram(start)))
    assert (np.diff(residuals) <= 1e-12).all()


def test_it_stops_at_mu_plus_the_tolerance():
    packing = AlternatingProjector(Grassmannian("real", 1, 3)).run(4, mu=1 / 3)
    assert packing.status is Status.FEASIBLE
    assert 1e-7 < packing.coherence - 1 / 3 < 3e-5
    assert packing.diameter == pytest.approx(diameter(packing.bases), abs=1e-12)


def test_the_callback_sees_each_iteration_and_can_stop_the_run():
    seen = []

    def callback(iteration, residual):
        seen.append(residual)
        return iteration == 7

    packing = AlternatingProjector(Sphere(3)).run(12, mu=0.1, callback=callback)
    assert packing.status is Status.CALLBACK
    assert seen == list(packing.history["residual"])
    assert len(seen) == 7


@pytest.mark.parametrize(
    ("structural", "similarity"),
    [
        (gpkg.ChordalSet(Grassmannian("real", 1, 3), 6, 0), lambda B: abs(B).item()),
        (gpkg.SphereSet(Sphere(3), 8, 0), lambda B: B.item()),
        (gpkg.SpectralNormSet(Grassmannian("real", 2, 6), 5, 0), lambda B: np.linalg.norm(B, 2)),
        (gpkg.FubiniStudySet(Grassmannian("real", 2, 3), 6, 0), lambda B: abs(np.linalg.det(B))),
    ],
)
def test_the_start_meets_tau_in_the_metrics_own_similarity(structural, similarity):
    bases, tau = initial_configuration(structural, 0.75, 10_000, np.random.default_rng(0))
    assert tau == 0.75
    assert max(similarity(S.T @ T) for n, S in enumerate(bases) for T in bases[:n]) <= tau


def test_it_says_when_tau_was_relaxed():
    engine = AlternatingProjector(Grassmannian("real", 1, 2), max_iterations=5, max_draws=200)
    provenance = engine.run(20, mu=0.99).provenance
    assert provenance.details["tau"] > 0.9
    assert "relaxed" in provenance.notes[0]


def test_it_says_when_it_ends_worse_than_it_began():
    space = Grassmannian("real", 1, 2)
    angles = np.arange(9) * np.pi / 9 + 0.01 * np.random.default_rng(0).random(9)
    start = np.stack([np.cos(angles), np.sin(angles)], axis=1)[..., None]
    packing = AlternatingProjector(space, max_iterations=300).run(9, 0.3, start)
    assert packing.diameter < diameter(start)
    assert packing.status is Status.ITERATION_LIMIT
    assert "worse than it began" in packing.provenance.notes[0]


def test_trials_report_the_best_and_the_means():
    engine = AlternatingProjector(Grassmannian("real", 1, 3), max_iterations=400)
    trials = engine.trials(6, mu=5**-0.5, count=4, seed=2)
    runs = [engine.run(6, 5**-0.5, seed=seed) for seed in range(2, 6)]
    assert trials.best.diameter == max(run.diameter for run in runs)
    assert trials.mean_diameter == pytest.approx(np.mean([run.diameter for run in runs]))
    assert trials.mean_iterations == np.mean([len(run.history["residual"]) for run in runs])


def test_without_mu_it_searches_for_one():
    # No bound is met here; Sloane's record is 47.982 degrees.
    packing = AlternatingProjector(Grassmannian("real", 1, 3), max_iterations=2000).run(9)
    assert np.degrees(packing.angle) == pytest.approx(47.982, abs=0.02)


def test_the_geodesic_metric_is_refused_for_planes():
    with pytest.raises(ValueError, match="Use pack"):
        AlternatingProjector(Grassmannian("real", 2, 4), "geodesic")
