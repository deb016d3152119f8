import numpy as np
import pytest

import gpkg

SPACE = gpkg.Grassmannian("real", 2, 4)


class PlainChordalSet(gpkg.StructuralSet):
    def magnitude(self, cosines):
        return np.linalg.norm(cosines, axis=-1)

    def shrink(self, cosines):
        return cosines * (self.mu / self.magnitude(cosines))[:, None]


class PlainChordal(gpkg.Metric):
    def from_angles(self, angles):
        return np.linalg.norm(np.sin(angles), axis=-1)

    def to_mu(self, space, diameter):
        return np.sqrt(max(space.K - diameter**2, 0))

    def structural_set(self, space, N, mu):
        return PlainChordalSet(space, N, mu)


class LargestSine(gpkg.Chordal):
    def from_angles(self, angles):
        return np.sin(angles[..., -1])


def test_the_projector_treats_it_like_the_compiled_one():
    runs = [
        gpkg.AlternatingProjector(SPACE, metric, max_iterations=40).run(8, 0.9)
        for metric in (PlainChordal(), "chordal")
    ]
    assert runs[0].history["residual"] == pytest.approx(runs[1].history["residual"])
    assert PlainChordal().from_mu(SPACE, 1.0) == pytest.approx(1.0)


def test_pack_and_saving(tmp_path):
    packing = gpkg.pack(SPACE, 6, PlainChordal(), effort=0.1, workers=2)
    assert packing.diameter**2 == pytest.approx(1.2, abs=1e-9)
    assert list(packing.bounds) == ["largest-distance"]
    packing.save(tmp_path / "p.nc")
    assert gpkg.load(tmp_path / "p.nc", metric=PlainChordal()).diameter == packing.diameter


def test_a_subclass_with_its_own_distance_inherits_no_bound_or_kernel():
    # Six coordinate planes are all at the largest distance here, though not in the chordal metric.
    packing = gpkg.pack(SPACE, 6, LargestSine(), effort=0.1)
    assert "rankin" not in packing.bounds
    assert packing.diameter == pytest.approx(1, abs=1e-6)
