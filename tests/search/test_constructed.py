import subprocess
import sys

import pytest

import gpkg
from gpkg import Grassmannian, Sphere, Status


def test_a_construction_that_meets_a_bound_needs_no_compiler():
    program = (
        "import gpkg; from gpkg import pack; from numba.core import event\n"
        "with event.install_recorder('numba:compiler_lock') as compiled:\n"
        "    p = pack(gpkg.Grassmannian('real', 1, 23), 276)\n"
        "print(p.optimal, len(compiled.buffer), p.provenance.details['attempts'])"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.split() == ["True", "0", "0"], run.stderr


@pytest.mark.parametrize(("d", "N"), [(6, 27), (8, 240), (23, 552), (4, 120)])
def test_sharp_configurations_are_proved_optimal(d, N):
    packing = gpkg.pack(Sphere(d), N)
    assert packing.optimal
    assert packing.status is Status.BOUND_MET


@pytest.mark.filterwarnings("ignore:The search ended far")
@pytest.mark.parametrize(("space", "N"), [(Sphere(8), 230), (Grassmannian("real", 1, 23), 270)])
def test_the_result_is_never_worse_than_a_construction_and_names_it(space, N):
    packing = gpkg.pack(space, N, effort=0.02)
    assert packing.diameter >= gpkg.construct(space, N).diameter * (1 - 1e-12)
    assert packing.provenance.details["winning_start"] == "construction"
    assert "less" in packing.provenance.details["construction"]


def test_the_search_alone_uses_no_construction():
    packing = gpkg.pack(Sphere(3), 12, constructions=False)
    assert packing.optimal
    assert "construction" not in packing.provenance.details
    assert packing.provenance.details["attempts"] > 0


def test_a_target_that_a_construction_meets_ends_the_search():
    packing = gpkg.pack(Sphere(8), 200, target=1.0)
    assert (packing.status, packing.provenance.details["attempts"]) == (Status.FEASIBLE, 0)
