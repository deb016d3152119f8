"""Saving while a solver runs."""

import errno

import pytest
from fakes import wait_until

import gpkg
from gpkg._packing.output import Output
from gpkg._solvers import checkpoint


def test_a_save_that_fails_is_tried_again_with_no_further_gain(path, monkeypatch):
    space = gpkg.Sphere(3)
    packing = gpkg.Packing(space, space.random(5, 0))
    output, gains = Output(path, packing.problem), iter([packing])

    def fail_once(_):
        del output.save
        raise OSError(errno.ENOSPC, "No space left")

    output.save = fail_once
    monkeypatch.setattr(checkpoint, "_PAUSE_SECONDS", 0.01)
    with (
        pytest.warns(UserWarning, match="No space left.*will try again"),
        checkpoint.saving_often(output, lambda: next(gains, None)),
    ):
        wait_until(path.exists)
    assert gpkg.load(path).diameter == packing.diameter
