import json

import pytest

import gpkg
from gpkg._cli.main import main


def run(capsys, line):
    status = main(["construct", *line.split()])
    return status, *capsys.readouterr()


def test_the_report_names_the_chain_and_the_file_holds_it(capsys, path):
    status, out, _ = run(capsys, f"--field real -d 7 -N 27 -o {path}")
    assert status == 0
    assert gpkg.load(path).provenance.details["construction"] in out
    assert gpkg.load(path).coherence == pytest.approx(1 / 3)


def test_a_list_gives_what_serves_the_sizes(capsys):
    _, out, _ = run(capsys, "--sphere -d 7:8 -N 126,240 --list --json")
    rows = [json.loads(line) for line in out.splitlines()]
    assert {(7, 126), (8, 240)} <= {(row["d"], row["N"]) for row in rows}
    assert min(row["N"] for row in rows) == 126
    _, out, _ = run(capsys, "--field complex -K 1:2 -d 2:4 --list")
    assert out.count("chordal metric") == 5
    assert "coherence 0.500000000  9 lines" in out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--sphere -d 3 -N 1000", "nearest sizes"),
        ("--sphere -d 3", "-N is missing"),
        ("--sphere -N 3 --list", "-d is missing"),
        ("--sphere -d 3:5 -N 12", "add --list"),
        ("--sphere -d 3 --list -o p.nc", "nothing to save"),
        ("--field real -K 5 -d 3 --list", "K"),
    ],
)
def test_bad_input(capsys, line, words):
    status, out, err = run(capsys, line)
    assert (status, out) == (2, "")
    assert words in err
