"""MATLAB, NumPy and HDF5 files."""

import pickle
import struct

import h5py
import numpy as np
import pytest
import scipy.io
from held_files import cells

import gpkg

PLANES = gpkg.Grassmannian("complex", 2, 4)
BASES = PLANES.random(7, 0)
STACK = BASES.transpose(1, 2, 0)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        {"C": STACK},
        {"C": STACK, "N": 7, "history": np.arange(11.0), "who": "me", "other": np.ones((3, 3))},
        {"result": {"codebook": STACK, "cost": 0.5}},
        {"C": cells(*BASES)},
        {"C_re": STACK.real, "C_im": STACK.imag},
        {"Ci": STACK.imag, "Cr": STACK.real},
        {"realPart": STACK.real, "imaginaryPart": STACK.imag},
    ],
)
def test_matlab_workspaces(tmp_path, variables, compressed):
    scipy.io.savemat(tmp_path / "w.mat", variables, do_compression=compressed)
    assert np.array_equal(gpkg.load(tmp_path / "w.mat", PLANES).bases, BASES)


def test_matlab_v4(tmp_path):
    scipy.io.savemat(tmp_path / "old.mat", {"F": np.hstack(BASES)}, format="4")
    assert np.array_equal(gpkg.load(tmp_path / "old.mat", PLANES).bases, BASES)


def test_matlab_73_cells(tmp_path):
    with h5py.File(tmp_path / "new.mat", "w", userblock_size=512) as file:
        pairs = [np.rec.fromarrays([b.T.real, b.T.imag], names="real,imag") for b in BASES]
        members = [file.create_dataset(f"#refs#/{n}", data=pair) for n, pair in enumerate(pairs)]
        file.create_dataset("C", data=[[m.ref] for m in members], dtype=h5py.ref_dtype)
    assert np.array_equal(gpkg.load(tmp_path / "new.mat").bases, BASES)


def opaque_variable(name, kind):
    """The bytes in which MATLAB saves a string, a table or a datetime."""

    def element(tag, data):
        return struct.pack("<II", tag, len(data)) + data + bytes(-len(data) % 8)

    def matrix(kind, *parts):
        return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))

    handle = struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1)
    inner = matrix(13, element(5, struct.pack("<ii", 6, 1)), element(1, b""), element(6, handle))
    return matrix(17, *(element(1, text) for text in (name, b"MCOS", kind)), inner)


def test_matlab_strings_and_tables_are_passed_over(tmp_path):
    scipy.io.savemat(file := tmp_path / "w.mat", {"C": STACK})
    others = opaque_variable(b"who", b"string") + opaque_variable(b"log", b"table")
    file.write_bytes(file.read_bytes() + others)
    assert np.array_equal(gpkg.load(file).bases, BASES)


def test_matlab_73_has_what_libmatio_needs(tmp_path):
    gpkg.Packing(PLANES, BASES).save(tmp_path / "p.mat", "matlab-7.3")
    assert (tmp_path / "p.mat").read_bytes()[124:128] == b"\0\2IM"
    with h5py.File(tmp_path / "p.mat") as file:
        assert file.userblock_size == 512
        assert np.array_equal(file["bases"]["imag"].T, STACK.imag)
        for name, kind in (("bases", b"double"), ("description", b"char")):
            assert file[name].attrs["MATLAB_class"] == kind
            text = file[name].attrs.get_id("MATLAB_class").get_type()
            assert text.get_strpad() == h5py.h5t.STR_NULLTERM


def test_a_spheres_npy_says_on_both_ways_that_it_comes_back_as_lines(tmp_path):
    sphere = gpkg.Sphere(4)
    with pytest.warns(UserWarning, match=r"read as lines.*Sphere\(4\)"):
        gpkg.Packing(sphere, sphere.random(7, 0)).save(tmp_path / "p.npy")
    lines = gpkg.load(tmp_path / "p.npy")
    assert lines.space == gpkg.Grassmannian("real", 1, 4)
    assert "taken as lines" in lines.provenance.notes[-1]
    assert gpkg.load(tmp_path / "p.npy", sphere).provenance.notes == ()


def test_several_codebooks_need_a_choice(tmp_path):
    file = tmp_path / "two.npz"
    np.savez_compressed(file, first=BASES, second=BASES[:5])
    with pytest.raises(ValueError, match=r"first.*second.*--variable"):
        gpkg.load(file, PLANES)
    assert np.array_equal(gpkg.load(file, variable="second").bases, BASES[:5])
    with pytest.raises(ValueError, match=r"'third'.*first, second"):
        gpkg.load(file, variable="third")


@pytest.mark.parametrize("dtype", [">c16", "<c8", np.clongdouble])
def test_numpy_types(tmp_path, dtype):
    np.save(tmp_path / "b.npy", np.asfortranarray(BASES.astype(dtype)))
    np.testing.assert_allclose(gpkg.load(tmp_path / "b.npy").bases, BASES, atol=1e-6)
    proof = gpkg.certify(tmp_path / "b.npy")
    assert proof.width < 1e-12
    assert proof.lower == pytest.approx(gpkg.Packing(PLANES, BASES).diameter, abs=1e-6)


def test_nothing_is_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return open, (str(tmp_path / "unpickled"), "w")

    np.save(tmp_path / "a.npy", np.array([Marker()]))
    np.savez(tmp_path / "b.npz", np.array([Marker()]))
    (tmp_path / "c.npy").write_bytes(pickle.dumps(Marker()))
    for name in ("a.npy", "b.npz", "c.npy"):
        with pytest.raises(ValueError, match="could run code"):
            gpkg.load(tmp_path / name)
    assert not (tmp_path / "unpickled").exists()


def test_nan_is_located(tmp_path):
    bases = BASES.copy()
    bases[3, 1, 0] = np.nan
    np.save(tmp_path / "b.npy", bases)
    with pytest.raises(ValueError, match=r"NaN.*\(3, 1, 0\)"):
        gpkg.load(tmp_path / "b.npy")
