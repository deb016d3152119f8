"""A result's file loses neither the result nor a better packing."""

import numpy as np
import pytest

import gpkg
from gpkg._packing.ordering import reordered
from gpkg._packing.output import Output

SPACE = gpkg.Sphere(3)
WORST, MIDDLING, BEST = sorted(
    (gpkg.Packing(SPACE, SPACE.random(9, seed)) for seed in range(3)), key=lambda p: p.diameter
)


def saved(folder):
    return {file.name: gpkg.load(file, SPACE).diameter for file in folder.iterdir()}


@pytest.mark.filterwarnings("ignore:.*read as lines")
@pytest.mark.parametrize("suffix", ["nc", "csv", "npy"])
def test_a_better_packing_is_kept_beside_the_new_one(tmp_path, suffix):
    BEST.save(path := tmp_path / f"p.{suffix}")
    for packing in (MIDDLING, WORST):
        (output := Output(path, packing.problem)).finish(packing)
    assert saved(tmp_path) == {
        f"p.{suffix}": WORST.diameter,
        f"p.better-1.{suffix}": BEST.diameter,
        f"p.better-2.{suffix}": MIDDLING.diameter,
    }
    assert f"p.better-2.{suffix}" in output.notes[0]


@pytest.mark.parametrize("suffix", ["nc", "csv"])
def test_under_an_energy_the_better_packing_is_the_one_with_less(tmp_path, suffix):
    # The tight frame has the least potential, though some of its points are equal.
    frame, energy = np.tile(np.eye(3), (3, 1))[..., None], "frame-potential(2)"
    low, high = (gpkg.Packing(SPACE, bases, energy=energy) for bases in (frame, BEST.bases))
    high.save(path := tmp_path / f"p.{suffix}")
    for packing in (low, high):
        Output(path, packing.problem).finish(packing)
    assert saved(tmp_path) == {f"p.{suffix}": BEST.diameter, f"p.better-1.{suffix}": 0}


def test_a_table_of_shells_cannot_be_judged_and_is_kept(tmp_path):
    lines = gpkg.Grassmannian("real", 1, 3)
    for bases in (WORST.bases, BEST.bases):
        packing = gpkg.Packing(lines, bases, shells=[4, 5])
        (output := Output(tmp_path / "p.b", packing.problem, b_values=[700, 2000])).finish(packing)
    assert "may be better" in output.notes[0]
    assert gpkg.load(tmp_path / "p.better-1.b", SPACE).diameter == pytest.approx(WORST.diameter)


def test_the_copy_goes_once_the_search_has_passed_it(path):
    MIDDLING.save(path)
    output = Output(path, BEST.problem)
    output.save(WORST)
    assert MIDDLING.diameter in saved(path.parent).values()
    output.finish(BEST)
    assert (saved(path.parent), output.notes) == ({path.name: BEST.diameter}, ())


def test_a_packing_of_another_size_is_simply_replaced(path):
    gpkg.Packing(SPACE, BEST.bases[:4]).save(path)
    Output(path, WORST.problem).finish(WORST)
    assert saved(path.parent) == {path.name: WORST.diameter}


def test_a_last_save_that_fails_keeps_the_packing_elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "scratch").mkdir()
    with pytest.warns(UserWarning, match=r"saved to '.*p\.nc', so it is in '.*rescued-p-"):
        packing = gpkg.pack(SPACE, 3, checkpoint=folder / "p.nc", callback=lambda _: folder.rmdir())
    assert list(saved(tmp_path).values()) == [packing.diameter]


def test_polish_holds_the_same_members_after_reordering():
    start = SPACE.random(9, 0)
    packing = gpkg.pack(SPACE, 9, start=start, fixed=[0, 1], effort=0.01)
    backwards = reordered(packing, np.arange(9)[::-1])
    assert backwards.problem.fixed == (7, 8)
    assert np.array_equal(gpkg.polish(backwards).bases[[8, 7]], start[:2])


def test_reordering_ends_the_shells_and_keeps_an_energy():
    bases, order = SPACE.random(6, 0), np.array([0, 3, 1, 4, 2, 5])
    mixed = reordered(gpkg.Packing(SPACE, bases, shells=[3, 3], shell_weight=0.2), order)
    assert mixed.problem == gpkg.Problem(SPACE, 6)
    assert np.array_equal(mixed.bases, bases[order])
    charged = gpkg.Packing(SPACE, bases, energy=gpkg.Riesz(1))
    assert reordered(charged, order).energy == pytest.approx(charged.energy)


def test_polish_holds_a_fixed_member_that_has_changed_places():
    start = SPACE.random(9, 0)
    assert gpkg.pack(SPACE, 6, start=start, fixed=[1, 8], effort=0.01).problem.fixed == (1, 5)
