"""The scripts in examples/ and benchmarks/, run as a user would."""

import re
import runpy
import sys
from pathlib import Path

import pytest
import xarray

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example_runs(script, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(script), "--quick"])
    runpy.run_path(str(script), run_name="__main__")
    assert re.search(r"\d\.\d", capsys.readouterr().out)


@pytest.mark.parametrize("script", sorted(ROOT.glob("benchmarks/*.py")), ids=lambda path: path.name)
def test_a_benchmark_finds_what_it_imports(script, monkeypatch, capsys):
    monkeypatch.syspath_prepend(script.parent)
    assert runpy.run_path(str(script))["__doc__"]
    assert not capsys.readouterr().out, "it must run only as __main__"


def test_each_record_has_the_coherence_that_its_table_states():
    folder = ROOT / "examples/records"
    table = (folder / "README.md").read_text("utf-8")
    rows = re.findall(
        r"^\| `(\S+\.nc)` \| ([\d.]+) \| ([\d.]+) \| `gpkg pack ", table, re.MULTILINE
    )
    assert {name for name, _, _ in rows} == {file.name for file in folder.glob("*.nc")}
    assert len(rows) >= 20
    for name, ours, leaderboard in rows:
        parts = xarray.load_dataset(folder / name, engine="h5netcdf")["bases"].values[:, :, 0]
        lines = parts[..., 0] + 1j * parts[..., 1]
        gram = abs(lines.conj() @ lines.T)
        assert gram.diagonal() == pytest.approx(1, abs=1e-13)
        gram[range(len(lines)), range(len(lines))] = 0
        assert gram.max() == pytest.approx(float(ours), abs=1e-10)
        assert gram.max() < float(leaderboard) - 1e-8
        assert name == f"{lines.shape[1]}x{len(lines)}.nc"
