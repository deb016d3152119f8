"""Cheap solvers and other aids for the tests of sweeps. Worker processes import this too."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray

import gpkg

LINES = gpkg.Grassmannian("complex", 1, 3)
GRID = {"field": "complex", "d": 3, "N": range(4, 10)}


class Guess(gpkg.Solver):
    """Returns its start, or random members. It misbehaves, as `fault` says, at N = `at`."""

    name = "guess"

    def __init__(self, space, metric=None, fault=None, at=None, flag=None):
        super().__init__(space, metric)
        self.fault, self.at, self.flag = fault, at, flag

    def solve(self, N, *, seed=0, time_limit=None, start=None, callback=None):
        fault = self.fault if self.at == N else None
        if fault == "raise":
            raise RuntimeError("no luck")
        if fault == "crash":
            os._exit(1)
        if fault == "hang" and not Path(self.flag).exists():  # the first time only
            draft = Path(f"{self.flag}.draft")
            draft.write_text(str(os.getpid()))
            draft.rename(self.flag)
            time.sleep(120)
        bases = self.space.random(N + (fault == "wrong size"), np.random.default_rng([seed, N]))
        status = "interrupted" if fault == "interrupt" else "converged"
        provenance = gpkg.Provenance(self.name, status, seed, details={"seeded": start is not None})
        return gpkg.Packing(
            self.space, bases if start is None else start.bases, self.metric, provenance
        )


def guess_sweep(path, **changes):
    return gpkg.sweep(path, **{**GRID, "solver": Guess, "neighbours": False, **changes})


def random_packing(N, seed=0, space=LINES, metric=None):
    return gpkg.Packing(space, space.random(N, seed), metric)


def make_archive(path, *packings):
    with gpkg.Archive.writing(path) as archive:
        for packing in packings:
            archive.add(packing)
    return path


def diameters(path):
    archive = gpkg.Archive(path)
    return {cell: packing.diameter for cell, packing in zip(archive.cells, archive, strict=True)}


def cells_in_file(path):
    """How many cells plain xarray sees, without the journal."""
    return int(xarray.load_dataset(path, engine="h5netcdf").diameter.count())


def wait_until(condition):
    """Poll. The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def python_running(*words):
    """A Python process in its own process group that can import this module."""
    path = os.pathsep.join([str(Path(__file__).parent), os.environ.get("PYTHONPATH", "")])
    with subprocess.Popen(
        [sys.executable, *map(str, words)],
        env={**os.environ, "PYTHONPATH": path},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()
