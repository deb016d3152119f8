import json

import pytest
from fakes import diameters, guess_sweep

import gpkg
from gpkg._cli.main import main

QUICK = "--solver alternating-projection --time-limit 0.005"


def run(command, *paths):
    try:
        return main([*command.split(), *map(str, paths)])
    except SystemExit as stop:  # argparse's own errors
        return stop.code


def test_sweep_prints_json_for_each_cell_also_when_it_resumes(path, capsys):
    command = f"sweep --field real,complex -K 1:2 -d 2 -N 3:4,6 {QUICK} --json -o"
    for counts in ("6 solved, 0 resumed, 6 skipped", "0 solved, 6 resumed, 6 skipped"):
        assert run(command, path) == 0
        out, err = capsys.readouterr()
        printed = [json.loads(line)["diameter"] for line in out.splitlines()]
        assert printed == list(diameters(path).values())
        assert counts in err


def test_sweep_on_the_sphere_with_two_metrics(path, capsys):
    command = f"sweep --sphere -d 3 -N 4 --metric chordal,geodesic --no-neighbours {QUICK} -o"
    assert run(command, path) == 0
    assert "sphere geodesic K=1 d=3 N=4" in capsys.readouterr().out
    assert len(gpkg.Archive(path)) == 2


def test_a_failed_cell_gives_status_1(path, capsys):
    assert run(f"sweep --field real -K 1:2 -d 4 -N 5 --metric geodesic {QUICK} -o", path) == 1
    assert "1 solved, 0 resumed, 0 skipped, 1 failed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--field real -d 3 -N 9:4", "reversed"),
        ("--field real -d 3 -N 4:", "FIRST:LAST"),
        ("--field real -d 3 -N 4:8:2", "FIRST:LAST"),
        ("--field real -d 3 -N 4 --solver best", "solver must be one of"),
        (f"--field real -d 3 -N 4 {QUICK} --effort 2", "options must suit"),
        ("--field real -N 4", "-d is missing"),
        ("-d 3 -N 4", "--field is missing"),
        ("--sphere -K 1 -d 3 -N 4", "in place of"),
        ("--sphere -d 3 -N 4 --scheduler=", "needs an address"),
    ],
)
def test_bad_input_gives_status_2(path, capsys, words, message):
    assert run(f"sweep {words} -o", path) == 2
    assert message in capsys.readouterr().err
    assert not path.exists()


def test_merge(path, tmp_path, capsys):
    other, merged = tmp_path / "b.nc", tmp_path / "c.nc"
    guess_sweep(path)
    assert run("merge", path, other, "-o", merged) == 2
    assert not merged.exists()
    guess_sweep(other, d=4)
    assert run("merge", path, other, "-o", merged) == 0
    assert diameters(merged) == diameters(path) | diameters(other)
    assert "holds 12 cells" in capsys.readouterr().err
