import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import xarray

import gpkg
from gpkg._cli.main import main


def run(capsys, line):
    status = main(line.split())
    return status, *capsys.readouterr()


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_json_and_the_saved_file_agree(capsys):
    status, out, _ = run(capsys, "pack --field complex -K 2 -d 4 -N 16 --json -o p.nc")
    diameter = json.loads(out)["diameter"]
    assert (status, out.count("\n")) == (0, 1)
    assert diameter**2 == pytest.approx(16 / 15, abs=1e-10)
    assert xarray.load_dataset("p.nc", engine="h5netcdf")["diameter"] == diameter


def test_the_report_and_no_bar_off_a_terminal(capsys):
    _, out, err = run(capsys, "pack --field real -d 3 -N 6")
    for expected in (
        "0.894427191",
        "0.800000000",
        "63.4349488",
        "0.447213595",
        "rankin",
        "optimal",
    ):
        assert expected in out
    assert "%" not in err


def test_going_on_from_a_file(capsys):
    gpkg.Packing(gpkg.Grassmannian("complex", 1, 3), np.eye(3)[..., None]).save("axes.nc")
    assert run(capsys, "pack --start axes.nc -N 12 --fixed 0:1,2 -o p.nc")[0] == 0
    packing = gpkg.load("p.nc")
    assert packing.optimal
    assert np.array_equal(packing.bases[:3, :, 0], np.eye(3))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--field complx -d 3 -N 4", "Did you mean 'complex'"),
        ("--sphere -K 1 -d 3 -N 4", "in place of"),
        ("--sphere -d 3", "-N is missing"),
        ("-d 3 -N 4", "--field is missing"),
        ("--sphere -d 3 -N 50 --time-limit nan", "got nan"),
        ("--sphere -d 3 -N 50 --time-limit 900 -o no/p.nc", "folder must exist"),
        ("--start missing.nc", "missing.nc"),
    ],
)
def test_bad_input_exits_with_2(capsys, line, message):
    status, out, err = run(capsys, f"pack {line}")
    assert (status, out) == (2, "")
    assert message in err


def test_help_loads_no_numerical_library():
    code = "import sys, gpkg._cli.main as m; m._parser(['pack']); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_a_terminal_shows_a_bar_and_ctrl_c_saves():
    termios = pytest.importorskip("termios")
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    line = "-m gpkg pack --field complex -d 3 -N 23 --time-limit 600 --json -o p.nc"
    with subprocess.Popen(
        [sys.executable, *line.split()],
        stdout=subprocess.PIPE,
        stderr=theirs,
        # A test run in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while b"best diameter 0." not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate()[0])
    os.close(ours)
    assert (process.returncode, report["status"]) == (130, "interrupted")
    assert gpkg.load("p.nc").diameter == report["diameter"]
