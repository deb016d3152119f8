"""What a user of a notebook expects of a result."""

import copy
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import gpkg

SPACE = gpkg.Grassmannian("complex", 1, 3)


@pytest.fixture
def packing():
    provenance = gpkg.Provenance("mine", settings={"a": {"b": [1]}}, notes=["x < y & <b>z</b>"])
    return gpkg.Packing(SPACE, SPACE.random(5, 0), None, provenance, {"residual": [2, 1]})


def table(result):
    rows = ElementTree.fromstring(result._repr_html_()).iter("tr")
    return {label.text: value.text for label, value in rows}


def unpickled(value):
    return pickle.loads(pickle.dumps(value))


def test_a_packing_displays_as_a_table(packing):
    rows = table(packing)
    assert float(rows["diameter"]) == pytest.approx(packing.diameter, abs=1e-11)
    assert float(rows["coherence"]) == pytest.approx(packing.coherence, abs=1e-11)
    assert rows["note"] == "x < y & <b>z</b>"


def test_bounds_display_as_a_table(packing):
    rows = table(packing.bounds)
    assert list(rows) == list(packing.bounds)
    assert [name for name in rows if "tightest" in rows[name]] == ["bukh-cox"]


def test_a_packing_is_an_array_of_its_bases(packing):
    assert np.shares_memory(np.asarray(packing), packing.bases)
    assert np.asarray(packing, np.complex64).shape == (5, 3, 1)
    mine = np.array(packing)
    mine[:] = 0
    assert packing.bases.any()


def test_each_part_of_a_packing_can_be_pickled(packing):
    provenance = packing.provenance
    for part in (packing.problem, packing.bounds, provenance, provenance.settings):
        assert unpickled(part) == copy.deepcopy(part) == part
    assert unpickled(packing.history)["residual"].tolist() == [2, 1]
    assert unpickled(packing.bounds).tolerance == packing.bounds.tolerance


def test_a_report_can_be_pickled(packing):
    report = gpkg.check(packing, certify=True)
    twin = unpickled(report)
    assert (twin.diameters, twin.certificate) == (report.diameters, report.certificate)
    assert np.array_equal(twin.structure.contacts, report.structure.contacts)


def test_a_sweeps_result_can_be_pickled(tmp_path):
    result = gpkg.sweep(tmp_path / "a.nc", field="real", K=1, d=3, N=[4, 5], solver="random")
    twin = unpickled(result)
    assert twin.solved == result.solved
    assert [each.diameter for each in twin.archive] == [each.diameter for each in result.archive]


def test_a_packing_comes_back_whole_and_read_only(packing):
    twin = unpickled(packing)
    assert np.array_equal(twin, packing)
    assert (twin.problem, twin.provenance) == (packing.problem, packing.provenance)
    assert not twin.bases.flags.writeable


@pytest.mark.parametrize(
    "analyse",
    [
        gpkg.certify,
        gpkg.exact,
        gpkg.symmetry,
        lambda packing: gpkg.equivalent(packing, packing),
        lambda packing: gpkg.error_rates(gpkg.construct(SPACE, 4), [0], blocks=10),
        lambda packing: gpkg.compare(packing.space, 3, solvers=["random"], time_limit=0.01),
    ],
    ids=["certify", "exact", "symmetry", "equivalent", "error_rates", "compare"],
)
def test_every_other_result_can_be_pickled(analyse):
    result = analyse(gpkg.construct(gpkg.Sphere(3), 4))
    assert result is not None
    twin = unpickled(result)
    assert (type(twin), repr(twin)) == (type(result), repr(result))
