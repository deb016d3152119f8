import dataclasses
import pickle

import numpy as np
import pytest

import gpkg

LINES = gpkg.Grassmannian("complex", 1, 3)


def test_equal_problems_are_equal_however_they_were_written():
    problem = gpkg.Problem(LINES, np.int64(9), "chordal", fixed=[2, 0, 2])
    assert {problem, pickle.loads(pickle.dumps(problem))} == {gpkg.Problem(LINES, 9, fixed=(0, 2))}
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.N = 10


def test_the_problem_travels_to_the_result_its_file_and_its_cell(tmp_path):
    start = np.ones((1, 3, 1))
    packing = gpkg.pack(LINES, 5, start=start, fixed=[0], constant_modulus=True, effort=0.01)
    packing.save(tmp_path / "p.nc")
    with gpkg.Archive.writing(tmp_path / "a.nc") as archive:
        archive.add(packing)
    copies = [packing, gpkg.load(tmp_path / "p.nc"), *gpkg.Archive(tmp_path / "a.nc")]
    asked = gpkg.Problem(LINES, 5, fixed=[0], constant_modulus=True)
    assert [each.problem for each in copies] == [asked] * 3


def test_the_minimum_distance_is_the_diameter():
    assert gpkg.Packing(gpkg.Sphere(2), np.eye(2)[..., None]).min_distance == np.pi / 2
