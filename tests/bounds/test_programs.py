"""Levenshtein's bounds, the linear programs, and their proofs."""

import json
import math
import pickle

import numpy as np
import pytest
import shapes
from flint import fmpq
from scipy.special import eval_jacobi

import gpkg
from gpkg import Grassmannian, Packing, Sphere
from gpkg._bounds import delsarte, proof
from gpkg._bounds.jacobi import Jacobi
from gpkg._bounds.zonal import RING, rational, zonal_polynomials
from gpkg._cli.main import main


@pytest.fixture(scope="module")
def cell_600():
    return gpkg.construct(Sphere(4), 120)


@pytest.fixture
def failing_proofs(monkeypatch):
    monkeypatch.setattr(delsarte, "proves", lambda *arguments: False)
    monkeypatch.setattr(delsarte, "proved_closeness", delsarte.proved_closeness.__wrapped__)


@pytest.mark.parametrize(
    ("space", "N", "cosine"),
    [
        (Sphere(5), 16, 1 / 5),
        (Sphere(6), 27, 1 / 4),
        (Sphere(8), 240, 1 / 2),
        (Sphere(21), 112, 1 / 9),
        (Sphere(22), 891, 1 / 4),
        (Sphere(23), 552, 1 / 5),
        (Sphere(24), 196_560, 1 / 2),
        (Grassmannian("real", 1, 24), 98_280, 1 / 2),
        (Grassmannian("complex", 1, 6), 126, 1 / 2),
        (Grassmannian("complex", 5, 6), 126, 1 / 2),
    ],
)
def test_levenshteins_bound_is_met_by_the_sharp_configurations(space, N, cosine):
    bound = gpkg.bounds(space, N, "geodesic")["levenshtein"]
    assert bound == pytest.approx(math.acos(cosine), abs=1e-13)


@pytest.mark.parametrize("space", [Sphere(3), Sphere(500), Grassmannian("complex", 1, 4)])
def test_levenshteins_bound_falls_at_every_size(space):
    sizes = [*range(17, 120), *(10**k for k in range(3, 19, 3))]
    values = [gpkg.bounds(space, N)["levenshtein"] for N in sizes]
    assert np.diff(values).max() <= 0 < values[-1] < values[0]


@pytest.mark.parametrize("space", [Sphere(2), Sphere(5), Grassmannian("real", 1, 4)])
def test_both_forms_of_the_jacobi_polynomials_are_scipys(space):
    family, x, k = Jacobi.of(space), np.linspace(0, 1, 9), np.arange(1, 8)
    expected = eval_jacobi(k, *family, 2 * x[:, None] - 1) / eval_jacobi(k, *family, 1)
    exact = [[float(p(rational(at), fmpq(0))) for p in zonal_polynomials(space, 7)] for at in x]
    assert family.values(7, x) == pytest.approx(expected, abs=1e-13)
    assert np.array(exact) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(("field", "d"), [("real", 4), ("real", 5), ("complex", 4)])
def test_the_zonal_polynomials_of_planes_are_orthogonal_and_positive_definite(field, d):
    space = Grassmannian(field, 2, d)
    bases = space.random(150, 0)
    blocks = bases[:, None].conj().swapaxes(-1, -2) @ bases
    x, y = np.moveaxis(np.linalg.svd(blocks, compute_uv=False) ** 2, -1, 0)
    kernels = np.array(
        [
            sum(float(c) * x ** int(i) * y ** int(j) for (i, j), c in p.to_dict().items())
            for p in zonal_polynomials(space, 4)
        ]
    )
    assert np.linalg.eigvalsh(kernels).min() > -1e-9
    samples = kernels[:, *np.triu_indices(150, 1)]
    assert np.corrcoef(samples) == pytest.approx(np.eye(8), abs=0.08)


@pytest.mark.parametrize(("height", "negative"), [(-1, True), (0, False), (1, False)])
def test_a_peak_too_narrow_for_any_grid_is_found(height, negative):
    x, y = RING.gens()
    peak = fmpq(height, 10**12) - (x - fmpq(1, 3)) ** 2 - (y - fmpq(2, 7)) ** 2
    assert proof.is_negative(peak) is negative


@pytest.mark.parametrize(
    ("space", "N", "closeness"), [(Sphere(4), 4, 1 / 3), (Grassmannian("real", 2, 4), 6, 0.8)]
)
def test_the_first_polynomial_proves_rankins_bound_and_no_more(space, N, closeness):
    weights = np.ones(1)
    assert proof.proves(space, N, 1, weights, closeness - 1e-12)
    assert not proof.proves(space, N, 1, weights, closeness + 1e-12)


def test_a_negative_weight_proves_nothing():
    # But for its sign, this polynomial would show that two points in R^4 cannot be opposite.
    assert not proof.proves(Sphere(4), 2, 2, np.array([0, -1.0]), 0.01)


def test_the_proof_covers_planes_that_share_a_line():
    x, y = RING.gens()
    corner = fmpq(1, 100) - (1 - x) - y
    assert not all(proof.is_negative(corner.compose(*piece)) for piece in proof._pieces(2, 1.5))


# The references are the same programs on a grid, at a lower degree and with no proof.
@pytest.mark.parametrize(
    ("space", "N", "squared", "slack"),
    [
        (Sphere(4), 24, 2 - 2 * 0.478545, 1e-5),
        (Grassmannian("complex", 1, 4), 256, 1 - 0.770917**2, 1e-5),
        (Grassmannian("real", 3, 5), 100, 0.9375, 1e-3),
        (Grassmannian("complex", 2, 4), 4096, 0.3876, 3e-3),
    ],
)
def test_the_program_reaches_its_reference(space, N, squared, slack):
    bounds = gpkg.bounds(space, N, "chordal", lp=True)
    assert bounds.tightest == "delsarte"
    assert bounds.least**2 == pytest.approx(squared, abs=slack)


@pytest.mark.parametrize(
    ("space", "N", "squared"),
    [(Sphere(4), 120, (3 - 5**0.5) / 2), (Grassmannian("real", 2, 4), 18, 1)],
)
def test_the_program_stops_just_short_of_a_packing_that_meets_it(space, N, squared):
    assert squared < gpkg.bounds(space, N, "chordal", lp=True)["delsarte"] ** 2 < squared + 1e-3


def test_where_no_program_applies_nothing_is_added():
    space = Grassmannian("real", 3, 6)
    assert gpkg.bounds(space, 50, lp=True) == gpkg.bounds(space, 50)


def test_lp_must_be_true_or_false():
    with pytest.raises(TypeError, match="lp must be True or False, got 'no'"):
        gpkg.bounds(Sphere(3), 5, lp="no")


def test_a_program_that_is_not_verified_gives_no_bound(failing_proofs, capsys):
    with pytest.warns(RuntimeWarning, match="could not be verified"):
        assert gpkg.bounds(Sphere(4), 9, lp=True) == gpkg.bounds(Sphere(4), 9)
    assert main(["bounds", "--sphere", "-d", "4", "-N", "9", "--lp"]) == 0
    output = capsys.readouterr()
    assert output.err.count("could not be verified") == 1
    assert "delsarte" not in output.out


def test_the_600_cell_stays_optimal_when_saved_and_pickled(cell_600, path, tmp_path):
    cell_600.save(path)
    with gpkg.Archive.writing(tmp_path / "archive.nc") as archive:
        archive.add(cell_600)
    copies = gpkg.load(path), pickle.loads(pickle.dumps(cell_600)), *gpkg.Archive(archive.path)
    for packing in (cell_600, *copies):
        assert packing.optimal
        assert packing.bounds.tightest == "delsarte"
        assert packing.bounds.least == pytest.approx(math.pi / 5, abs=1e-11)


def test_so_are_its_lines_and_hyperplanes(cell_600):
    vectors = cell_600.bases[..., 0]
    lines = shapes.lines(vectors[vectors @ np.sqrt([2, 3, 5, 7.1]) > 0])
    assert lines.N == 60
    assert lines.optimal
    assert gpkg.orthogonal_complements(lines).optimal


def test_what_is_nearly_the_600_cell_is_not_optimal(cell_600):
    bent = cell_600.bases.copy()
    bent[77] += 1e-8
    assert not Packing(Sphere(4), bent).optimal
    assert not Packing(Sphere(4), cell_600.bases[:-1]).optimal
    assert not shapes.points(shapes.d_roots(4)).optimal  # whether it is, is an open question


def test_the_command_prints_a_range(capsys):
    assert main(["bounds", "--sphere", "-d", "8", "-N", "239:240", "--json"]) == 0
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [line["N"] for line in lines] == [239, 240]
    assert lines[1]["least"] == pytest.approx(math.pi / 3)
    assert main(["bounds", "--field", "complex", "-K", "1", "-d", "4", "-N", "40"]) == 0
    printed = capsys.readouterr().out
    assert "coherence 0.577350269, tightest" in printed
    assert "not attainable past N = 16" in printed


def test_a_program_on_which_the_simplex_method_stalls_still_gives_its_bound():
    bounds = gpkg.bounds(Sphere(200), 10**6, lp=True)
    assert bounds["delsarte"] == pytest.approx(bounds["levenshtein"], abs=1e-5)


@pytest.mark.parametrize(("space", "turn"), [(Sphere(2), 2), (Grassmannian("real", 1, 2), 1)])
def test_on_a_circle_the_program_gives_the_regular_polygon(space, turn):
    bound = gpkg.bounds(space, 40, "geodesic", lp=True)["delsarte"]
    assert bound == pytest.approx(turn * math.pi / 40, abs=1e-13)
