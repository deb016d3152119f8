"""`gpkg convert`, and the flags with which commands read files."""

import json

import numpy as np
import pytest
from held_files import LINES, POINTS, VECTORS, assert_holds, table

import gpkg
from gpkg._cli.main import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sets.txt").write_text(table(VECTORS[:5], head="5") + table(VECTORS[5:], head="7"))
    gpkg.Packing(LINES, VECTORS[..., None]).save("lines.txt")


def run(command):
    return main(command.split())


def test_index_chooses_in_every_command(capsys):
    assert run("convert sets.txt p.npz") == 2
    assert "--index" in capsys.readouterr().err
    assert run("check sets.txt --index 1 --json") == 0
    assert json.loads(capsys.readouterr().out)["N"] == 7
    assert run("plot sets.txt --index 1 -o p.svg") == 0
    assert "Read lines 8 to 14" in capsys.readouterr().err
    assert run("convert sets.txt p.npz --index 1 --sphere -d 3") == 0
    assert_holds(gpkg.load("p.npz"), POINTS, VECTORS[5:])


def test_the_layouts_of_input_and_output_are_chosen_apart():
    assert run("convert lines.txt a.npy --output-layout elevation-azimuth-degrees") == 0
    np.testing.assert_allclose(np.load("a.npy")[:, 0], np.degrees(np.arcsin(VECTORS[:, 2])))
    flags = "--field real -d 3 --layout elevation-azimuth --output-layout columns"
    assert run(f"convert a.npy b.txt {flags}") == 0
    np.testing.assert_allclose(np.loadtxt("b.txt"), VECTORS.T)


def test_a_sphere_is_told_that_npy_forgets_it(capsys):
    assert run("convert sets.txt p.npy --index 0 --sphere -d 3") == 0
    assert "note: 'p.npy' cannot say that it holds points" in capsys.readouterr().err
    assert run("convert p.npy p.txt") == 0
    assert "taken as lines" in "".join(capsys.readouterr())


def test_b_values_follow_their_directions_when_spread():
    assert run(f"convert lines.txt p.b --spread --b-values {' '.join(map(str, range(12)))}") == 0
    rows = np.loadtxt("p.b")
    order = rows[:, 3].astype(int)
    assert order.tolist() == gpkg.spread_order(gpkg.load("lines.txt")).tolist() != sorted(order)
    assert np.array_equal(rows[:, :3], VECTORS[order])


def test_fixed_members_follow_when_spread():
    provenance = gpkg.Provenance(settings={"fixed": [0, 1]})
    gpkg.Packing(LINES, VECTORS[..., None], provenance=provenance).save("p.nc")
    assert run("convert p.nc q.nc --spread") == 0
    spread = gpkg.load("q.nc")
    assert spread.problem.fixed != (0, 1)
    held = spread.bases[list(spread.problem.fixed), :, 0]
    assert sorted(held.tolist()) == sorted(VECTORS[:2].tolist())


def test_shells_keep_their_b_values_when_spread(capsys):
    gpkg.Packing(LINES, VECTORS[..., None], shells=[4, 8]).save("p.nc")
    assert run("convert p.nc p.b --spread --b-values 1000 2000") == 0
    rows = np.loadtxt("p.b")
    assert set(rows[:3, 3]) == {1000, 2000}
    assert sorted(rows[rows[:, 3] == 1000, :3].tolist()) == sorted(VECTORS[:4].tolist())
    assert run("convert p.nc q.nc --spread") == 0
    assert "mixes the shells" in capsys.readouterr().err
    assert gpkg.load("q.nc").problem.shells == ()
