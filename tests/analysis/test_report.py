import csv
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import shapes

import gpkg
from gpkg import Grassmannian, Sphere
from gpkg._cli.main import main

SIC = shapes.lines(shapes.weyl_orbit([0, 1, -1]))
ICOSAHEDRON = shapes.points(shapes.icosahedron())
ETF, MUBS = "equiangular tight frame (ETF)", "mutually unbiased bases (MUBs)"
TURNS = np.arange(40) * np.pi / 20
PLANES = gpkg.orthogonal_complements(SIC)


@pytest.mark.parametrize(
    ("packing", "kinds"),
    [
        (SIC, ("SIC", ETF, "projective 2-design")),
        (shapes.lines(shapes.icosahedron()[:6]), (ETF, "projective 2-design")),
        (
            shapes.lines(shapes.unbiased_bases(5)),
            (f"complete set of 6 {MUBS}", "projective 2-design"),
        ),
        (shapes.lines(shapes.unbiased_bases(5)[:15]), (f"3 {MUBS}",)),
        (
            gpkg.construct(Grassmannian("real", 1, 4), 12),
            (f"complete set of 3 {MUBS}", "projective 2-design"),
        ),
        (shapes.lines(np.r_[np.eye(3), np.eye(3)]), ("tight frame",)),
        (shapes.lines(np.r_[np.eye(2), [[0.6, 0.8], [-0.8, 0.6]]]), ("tight frame",)),
        (shapes.lines(np.eye(4)), ("orthonormal basis",)),
        (shapes.equiangular(5, 0.2), ()),
        (ICOSAHEDRON, ("tight frame", "spherical 5-design")),
        (shapes.points(shapes.e8_roots()), ("tight frame", "spherical 7-design")),
        (
            shapes.points(np.c_[np.cos(TURNS), np.sin(TURNS)]),
            ("tight frame", "spherical 39-design"),
        ),
        (gpkg.construct(Sphere(5), 6), ("regular simplex", "spherical 2-design")),
        (PLANES, ("equichordal tight fusion frame (ECTFF)", "Grassmannian 2-design")),
        (
            gpkg.Packing(Grassmannian("complex", 2, 6), np.kron(SIC.bases, np.eye(2))),
            ("equi-isoclinic tight fusion frame (EITFF)",),
        ),
        (
            gpkg.construct(Grassmannian("real", 4, 8), 70),
            ("tight fusion frame", "Grassmannian 3-design"),
        ),
    ],
)
def test_the_kind_in_the_words_of_the_field(packing, kinds):
    assert gpkg.check(shapes.disguised(packing, noise=1e-9)).kinds == kinds


@pytest.mark.parametrize("tolerance", [1e-6, 0.1])
@pytest.mark.parametrize("space", [Sphere(3), Grassmannian("complex", 2, 4)], ids=str)
def test_random_members_are_no_design(space, tolerance):
    packing = gpkg.Packing(space, space.random(100, 0))
    assert gpkg.check(packing, tolerance=tolerance).structure.strength == 0


def test_a_construction_is_named_by_equivalence_and_not_by_its_diameter():
    assert "icosahedron" in gpkg.check(shapes.disguised(ICOSAHEDRON)).construction
    part = gpkg.construct(Sphere(8), 238)
    assert gpkg.check(shapes.disguised(part)).construction.endswith("less 2")
    other = gpkg.check(shapes.lines(shapes.weyl_orbit([0, 1, -np.exp(0.2j)])))
    assert (other.kinds[0], other.construction, dict(other.unanswered)) == ("SIC", None, {})


def test_giving_up_is_not_a_no():
    report = gpkg.check(ICOSAHEDRON, symmetry=True, exact=True, time_limit=1e-9)
    assert (report.construction, report.symmetry, report.exact) == (None, None, None)
    assert set(report.unanswered) == {"construction", "symmetry", "exact"}
    assert report._repr_html_().count("unknown: ") == 3


@pytest.mark.parametrize("name", ["symmetry", "exact"])
def test_a_word_is_not_taken_for_a_flag(name):
    with pytest.raises(TypeError, match=f"{name} must be True or False, got 'no'"):
        gpkg.check(ICOSAHEDRON, **{name: "no"})


def test_a_report_is_a_table_and_can_be_pickled():
    packing = gpkg.atlas.lookup(Sphere(3), 20)
    report = gpkg.check(packing, certify=True, symmetry=True, exact=True)
    table = report._repr_html_()
    assert pickle.loads(pickle.dumps(report))._repr_html_() == table
    for text in ("<table>", f"{packing.diameter:.12f}", "certified", "order 12", "a root of 21x^3"):
        assert text in table


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chiral = gpkg.Packing(SIC.space, SIC.space.random(9, 0))
    mirror = gpkg.Packing(SIC.space, chiral.bases.conj())
    rough = shapes.disguised(SIC, noise=1e-6)
    for name, packing in zip(
        "abcde", (SIC, chiral, shapes.disguised(SIC), mirror, rough), strict=True
    ):
        packing.save(f"{name}.nc")


@pytest.mark.usefixtures("files")
def test_the_command_sorts_files_into_classes(capsys):
    assert main(["check", "a.nc", "b.nc", "c.nc", "d.nc", "e.nc", "--equivalent"]) == 0
    output = capsys.readouterr().out
    assert output.endswith("class 1: a.nc, c.nc\nclass 2: b.nc\nclass 3: d.nc\n")
    assert "unknown: against a.nc, the tolerance must" in output
    assert output.count("permutation") == 1
    assert main(["check", "b.nc", "d.nc", "--antiunitary"]) == 0
    assert capsys.readouterr().out.endswith("class 1: b.nc, d.nc\n")
    assert main(["check", "a.nc", "--equivalent"]) == 2
    assert main(["check", "a.nc", "--time-limit", "0"]) == 2


@pytest.mark.usefixtures("files")
def test_the_command_gives_programs_the_evidence(capsys):
    words = "check a.nc b.nc c.nc --symmetry --exact --json --csv t.csv"
    assert main(words.split()) == 0
    first, random, copy = map(json.loads, capsys.readouterr().out.splitlines())
    assert (first["symmetry"]["order"], first["exact"]["polynomial"]) == (216, [2, -1])
    assert (random["symmetry"]["order"], random["exact"]) == (1, None)
    assert "Polish it" in random["unanswered"]["exact"]
    evidence = copy["equivalence"]
    images = (np.array(evidence["matrix"]) @ [1, 1j]) @ gpkg.load("c.nc").bases
    overlaps = (images.conj() * SIC.bases[evidence["permutation"]]).sum(axis=1)
    np.testing.assert_allclose(abs(overlaps), 1)
    rows = list(csv.DictReader(Path("t.csv").read_text("utf-8").splitlines()))
    assert [row["class"] for row in rows] == ["1", "2", "1"]
    assert (rows[0]["symmetry_order"], rows[0]["exact"]) == ("216", "coherence 1/2")
