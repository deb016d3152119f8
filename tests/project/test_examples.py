"""The examples and the code in the README and the docs, run as a user would."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest
import xarray

import gpkg
from gpkg._cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "docs/guide.md", ROOT / "docs/recipes.md"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example_runs(script, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(script), "--quick"])
    runpy.run_path(str(script), run_name="__main__")
    assert re.search(r"\d\.\d", capsys.readouterr().out)


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_code_of_a_page_runs_and_prints_what_it_says(page, capsys):
    blocks = re.findall(r"```(python|console)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    assert blocks
    names = {}
    for language, code in blocks:
        if language == "python":
            exec(code, names)
            promised = re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)
        else:
            for command in re.findall(r"^\$ gpkg (.*)$", code, re.MULTILINE):
                assert main(shlex.split(command, comments=True)) == 0
            promised = [line for line in code.splitlines() if not line.startswith("$")]
        printed = capsys.readouterr().out
        for text in promised:
            # A promise is a whole line, unless it trails off.
            pattern = re.escape(text.removesuffix("...")) + ("" if text.endswith("...") else "$")
            assert re.search(f"^{pattern}", printed, re.MULTILINE), text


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


def test_the_interface_page_names_everything_public():
    page = (ROOT / "docs/interface.md").read_text("utf-8")
    for name in gpkg.__all__:
        assert getattr(gpkg, name).__doc__
        assert re.search(rf"`{name}[`(]", page), name
