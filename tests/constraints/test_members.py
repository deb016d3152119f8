"""A constraint on members needs only its class, and a line in `Problem`."""

import numpy as np
import pytest

import gpkg
from gpkg._constraints.members import MemberSet
from gpkg._descent import landscape


class OnTheEquator(MemberSet):
    dimension = 1

    def nearest(self, bases):
        return super().nearest(bases * [[1], [1], [0]])

    def tangents(self, bases):
        return np.cross(bases, [0, 0, 1], axisa=1, axisc=1)[:, None]


def test_the_search_keeps_to_a_set_that_the_kernels_do_not_know(monkeypatch):
    monkeypatch.setattr(landscape, "member_set", lambda problem: OnTheEquator(problem.space))
    packing = gpkg.pack(gpkg.Sphere(3), 7, effort=0.003, constructions=False)
    assert not packing.bases[:, 2].any()
    assert packing.diameter == pytest.approx(2 * np.pi / 7, abs=1e-6)
