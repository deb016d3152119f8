import csv
import json
from pathlib import Path

import numpy as np
import pytest
import xarray
from fakes import diameters

import gpkg
from gpkg._cli.main import main

LINES = (gpkg.atlas.PATH.parent / "paper.csv").read_text("utf-8").splitlines()
ROWS = list(csv.DictReader(line for line in LINES if not line.startswith("#")))


@pytest.fixture(scope="module")
def dataset():
    return xarray.load_dataset(gpkg.atlas.PATH, engine="h5netcdf")


def least_distance(bases, metric):
    """From the definitions, with NumPy alone."""
    m, n = np.triu_indices(len(bases), 1)
    blocks = bases[m].conj().swapaxes(1, 2) @ bases[n]
    if metric == "angular":
        return np.arccos(blocks.max())
    cosines = np.linalg.svd(blocks, compute_uv=False).clip(0, 1)
    if metric == "fubini-study":
        return np.arccos(cosines.prod(axis=1).max())
    squared_sines = 1 - cosines**2
    return np.sqrt((squared_sines.sum(axis=1) if metric == "chordal" else squared_sines).min())


def as_printed(diameter, row):
    if row["unit"] == "degrees":
        return np.degrees(diameter if row["space"] == "sphere" else np.arcsin(diameter))
    return diameter**2 if row["unit"] == "squared" else diameter * 2 / np.pi


@pytest.mark.parametrize("table", sorted({row["table"] for row in ROWS}))
def test_the_bases_are_as_good_as_the_paper_and_sloane(dataset, table):
    behind = []
    for row in (row for row in ROWS if row["table"] == table):
        labels = {name: int(row[name]) for name in ("N", "d", "K")}
        shape = tuple(labels.values())
        if row["space"] == "sphere":
            labels.update(field="sphere", metric="geodesic")
        else:
            labels.update(field=row["field"], metric=row["metric"])
        cell = dataset.sel(labels)
        assert cell.cell_index >= 0
        entries = dataset.bases.values[dataset.offset.values[int(cell.cell_index)] :]
        if row["field"] == "complex":
            entries = entries[: 2 * np.prod(shape)].view(complex)
        bases = entries[: np.prod(shape)].reshape(shape)
        assert abs(bases.conj().swapaxes(1, 2) @ bases - np.eye(shape[2])).max() < 1e-12
        diameter = least_distance(bases, row["metric"])
        assert diameter == pytest.approx(float(cell.diameter), abs=1e-10)
        for printed in filter(None, (row["paper"], row["sloane"])):
            last_digit = 10.0 ** -len(printed.partition(".")[2])
            if as_printed(diameter, row) < float(printed) - last_digit:
                behind.append((labels, as_printed(diameter, row), printed))
    assert behind == []


def test_the_atlas_has_417_cells_in_under_5_mb(dataset):
    assert dataset.diameter.count() == len(ROWS) == 417
    assert gpkg.atlas.PATH.stat().st_size < 5e6


def test_no_solver_refers_to_the_atlas():
    package = Path(gpkg.__file__).parent
    solvers = ("_search", "_descent", "_projection", "_solvers")
    files = [file for name in solvers for file in package.glob(f"{name}/**/*.py")]
    assert files
    assert [file.name for file in files if "atlas" in file.read_text("utf-8")] == []


def test_lines_are_served_under_any_metric():
    space = gpkg.Grassmannian("real", 1, 3)
    angle = gpkg.atlas.lookup(space, 6, "geodesic").diameter
    assert np.sin(angle) == pytest.approx(gpkg.atlas.lookup(space, 6).diameter)


def test_a_missing_cell_says_what_there_is():
    with pytest.raises(KeyError, match="from N = 4 to 25"):
        gpkg.atlas.lookup(gpkg.Sphere(3), 26)
    with pytest.raises(KeyError, match="nothing for that space and metric"):
        gpkg.atlas.lookup(gpkg.Grassmannian("real", 2, 4), 5, "geodesic")


def test_the_command_lists_looks_up_and_saves(path, capsys):
    assert main(["atlas"]) == 0
    assert "sphere geodesic K=1 d=3 N=4:25" in capsys.readouterr().out
    assert main(["atlas", "--sphere", "-d", "3", "-N", "12", "--json", "-o", str(path)]) == 0
    assert json.loads(capsys.readouterr().out)["diameter"] == gpkg.load(path).diameter


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--sphere -d 3 -N 99", "has no cell"),
        ("--sphere -d 3", "needs a space and -N"),
        ("--rebuild -N 4", "packs every cell"),
    ],
)
def test_bad_input_gives_status_2(capsys, words, message):
    assert main(["atlas", *words.split()]) == 2
    assert message in capsys.readouterr().err


def test_rebuilding_packs_the_papers_cells(path, monkeypatch):
    few = gpkg.atlas.paper_cells()[:2]
    monkeypatch.setattr(gpkg.atlas, "paper_cells", lambda: few)
    assert main(["atlas", "--rebuild", "--effort", "0.01", "-o", str(path)]) == 0
    found = [cell.in_unit(x) for cell, x in zip(few, diameters(path).values(), strict=True)]
    assert found == pytest.approx([cell.sloane.value for cell in few], abs=1e-2)
