import numpy as np
import pytest
from fakes import LINES, Guess, diameters, guess_sweep, make_archive

import gpkg


def test_senseless_cells_are_skipped_and_counted(path):
    result = guess_sweep(
        path, field=["real", "sphere"], metric=["chordal", "spectral"], K=[1, 2, 3], N=[1, 4]
    )
    assert [cell[:3] for cell in result.solved] == [
        ("real", "chordal", 1),
        ("real", "chordal", 2),
        ("real", "spectral", 1),
        ("sphere", "chordal", 1),
    ]
    assert str(result) == "4 solved, 0 resumed, 20 skipped, 0 failed"
    assert "2K ≤ d" in result.skipped["real", "spectral", 2, 3, 4]


def test_the_same_call_resumes_and_leaves_a_complete_file_alone(path):
    guess_sweep(path, N=[4, 5], neighbours=True)
    result = guess_sweep(path, neighbours=True)
    assert (len(result.resumed), len(result.solved)) == (2, 4)
    written = path.stat().st_ino, path.stat().st_mtime_ns
    assert not guess_sweep(path, neighbours=True).solved
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == written


@pytest.mark.parametrize("change", [{"seed": 1}, {"time_limit": 5}, {"options": {"at": 0}}])
def test_other_settings_solve_again_and_keep_the_better(path, tmp_path, change):
    first = diameters(guess_sweep(path).archive.path)
    second = diameters(guess_sweep(tmp_path / "b.nc", **change).archive.path)
    assert len(guess_sweep(path, **change).solved) == 6
    assert diameters(path) == {cell: max(first[cell], second[cell]) for cell in first}
    assert not guess_sweep(path).solved


@pytest.mark.parametrize(("fault", "message"), [("raise", "no luck"), ("wrong size", "Mend its")])
def test_a_failing_cell_is_reported_and_stops_no_other(path, capsys, fault, message):
    for solved in (5, 0):  # the second call tries the failed cell again
        result = guess_sweep(path, options={"fault": fault, "at": 6}, neighbours=True)
        assert len(result.solved) == solved
        assert message in result.failed["complex", "chordal", 1, 3, 6]
        assert "failed: complex chordal K=1 d=3 N=6" in capsys.readouterr().err


def test_an_interrupted_solver_stops_the_sweep_and_its_cell_is_unfinished(path):
    options = {"fault": "interrupt", "at": 6}
    result = guess_sweep(path, options=options)
    assert result.interrupted
    assert [cell.N for cell in result.solved] == [4, 5]
    assert result.archive.lookup(LINES, 6).status is gpkg.Status.INTERRUPTED
    assert [cell.N for cell in guess_sweep(path, options=options).resumed] == [4, 5]


@pytest.mark.parametrize("neighbours", [True, False])
def test_neighbours_order_the_table(path, neighbours):
    result = guess_sweep(
        path, field=["complex", "real"], d=[2, 3], N=[*range(3, 12), 20], neighbours=neighbours
    )
    table = result.archive.to_dataset().diameter
    assert (table.diff("N") <= 1e-14).all() == neighbours
    assert (table.sel(field="complex") >= table.sel(field="real") - 1e-14).all() == neighbours
    assert any(p.provenance.solver == "neighbour" for p in result.archive) == neighbours


def test_a_cell_is_solved_once_more_from_a_better_neighbour_of_an_earlier_run(path):
    starts = []

    class Watched(Guess):
        def solve(self, N, *, start=None, **settings):
            starts.append(start)
            return super().solve(N, start=start, **settings)

    half = 0.5**0.5
    real = gpkg.Grassmannian("real", 1, 2)
    donor = gpkg.Packing(real, np.array([[1, 0], [0, 1], [half, half], [half, -half]])[..., None])
    make_archive(path, donor)
    for _ in range(2):
        guess_sweep(path, solver=Watched, d=2, N=3, seed=1, neighbours=True)
    assert [start is None for start in starts] == [True, False]
    np.testing.assert_array_equal(starts[1].bases, donor.bases[:3])


def test_pack_is_the_default_solver(path):
    result = gpkg.sweep(path, field="complex", d=2, N=[3, 4], options={"effort": 0.01})
    assert [packing.provenance.solver for packing in result.archive] == ["pack", "pack"]
    assert [p.diameter**2 for p in result.archive] == pytest.approx([3 / 4, 2 / 3], abs=1e-6)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"N": range(9, 4)}, ValueError, "empty or reversed"),
        ({"d": []}, ValueError, "empty or reversed"),
        ({"N": range(2, 10**15)}, ValueError, "at most 1,000,000 cells"),
        ({"N": range(2, 2000), "d": range(2, 2000)}, ValueError, "at most 1,000,000 cells"),
        ({"N": [4.5]}, TypeError, "N must be an integer"),
        ({"K": 0}, ValueError, "K must be at least 1"),
        ({"K": 3}, ValueError, "no cell of the sweep makes sense: K must be less than d"),
        ({"field": "compex"}, ValueError, "Did you mean 'complex'"),
        ({"metric": ["chordal", "cordal"]}, ValueError, "Did you mean 'chordal'"),
        ({"solver": "pak"}, ValueError, "Did you mean 'pack'"),
        ({"solver": Guess(LINES)}, TypeError, "Pass the class"),
        (
            {"solver": "alternating-projection", "metric": "geodesic", "K": 2},
            ValueError,
            "Use pack",
        ),
        ({"options": {"effort": 1}}, TypeError, "options must suit the solver"),
        ({"time_limit": 0}, ValueError, "time limit"),
        ({"seed": -1}, ValueError, "seed"),
        ({"workers": 0}, ValueError, "workers"),
        ({"executor": "threads"}, TypeError, "Executor"),
    ],
)
def test_bad_input_is_refused_before_any_file_is_made(path, change, error, message):
    with pytest.raises(error, match=message):
        guess_sweep(path, **change)
    assert not list(path.parent.iterdir())
