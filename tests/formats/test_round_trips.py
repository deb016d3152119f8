"""The public tables' names and rules, and other tools' readers."""

import numpy as np
import pytest
import scipy.io
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gpkg


@st.composite
def packings(draw):
    d = draw(st.integers(2, 5))
    field = draw(st.sampled_from(["real", "complex", "sphere"]))
    K = draw(st.integers(1, d - 1))
    space = gpkg.Sphere(d) if field == "sphere" else gpkg.Grassmannian(field, K, d)
    return gpkg.Packing(space, space.random(draw(st.integers(2, 6)), draw(st.integers(0, 99))))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


def assert_same(loaded, packing):
    assert loaded.space == packing.space
    assert loaded.bases.tobytes() == packing.bases.tobytes()


@pytest.mark.filterwarnings("ignore:.*read as lines")
@given(packings())
def test_npy_and_the_public_tables(folder, packing):
    space, N = packing.space, packing.N
    packing.save(folder / "packing.npy")
    assert_same(gpkg.load(folder / "packing.npy", space), packing)
    if isinstance(space, gpkg.Sphere):
        names = [f"pack.{space.d}.{N}.txt"]
    elif not space.is_complex:
        names = [f"grassc.{space.d}.{space.K}.{N}.txt", f"{space.d}-{space.K}-{N}.txt"]
    else:
        names = [f"Cbest{space.d}x{space.K}x{N}.mat"] + [f"{space.d}x{N}_abc.txt"] * (space.K == 1)
    for name in names:
        packing.save(folder / name)
        assert_same(gpkg.load(folder / name), packing)


@settings(max_examples=100)
@example("1,0\n.5,1/3\n-1,2e0")
@given(st.text('0123456789.,;+-*/^eij{}[]()"#= \t\n', max_size=40))
def test_any_text_gives_a_packing_or_a_value_error(folder, text):
    (folder / "any.txt").write_text(text)
    try:
        packing = gpkg.load(folder / "any.txt", gpkg.Sphere(2))
    except ValueError:
        return
    proof = gpkg.certify(folder / "any.txt", gpkg.Sphere(2))
    assert proof.lower == pytest.approx(packing.diameter, abs=1e-12)


def test_a_submission_follows_the_rules(tmp_path):
    space = gpkg.Grassmannian("complex", 1, 3)
    packing = gpkg.Packing(space, 5 * space.random(7, 0))
    packing.save(tmp_path / "3x7_abc.txt")
    real, imaginary = np.loadtxt(tmp_path / "3x7_abc.txt").reshape(2, 7, 3)
    assert np.array_equal(real + 1j * imaginary, packing.bases[..., 0])
    assert len((tmp_path / "3x7_abc.txt").read_text().splitlines()) == 42
    for name in ("3x8_abc.txt", "3x7_ab.txt", "3x7_ab1.txt"):
        with pytest.raises(ValueError, match=r"3x7_abc\.txt"):
            packing.save(tmp_path / name)


def test_other_tools_read_our_files(tmp_path):
    space = gpkg.Grassmannian("complex", 2, 4)
    packing = gpkg.Packing(space, space.random(5, 0))
    for name in ("p.mat", "p.txt"):
        packing.save(tmp_path / name)
    assert np.array_equal(scipy.io.loadmat(tmp_path / "p.mat")["bases"][..., 3], packing.bases[3])
    assert np.array_equal(np.loadtxt(tmp_path / "p.txt", complex)[6:8].T, packing.bases[3])


@pytest.mark.parametrize(
    "name", ["p.abc", "p.xyz", "grassc.4.2.5.txt", "4x5_abc.txt", "Cbest4x2x6.mat"]
)
def test_names_that_do_not_fit_are_refused(tmp_path, name):
    space = gpkg.Grassmannian("complex", 2, 4)
    with pytest.raises(ValueError, match="name"):
        gpkg.Packing(space, space.random(5, 0)).save(tmp_path / name)
    assert not list(tmp_path.iterdir())
