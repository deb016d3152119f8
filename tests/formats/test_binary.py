"""MATLAB, NumPy and HDF5 files, and the limits of size."""

import io
import pickle
import struct
import zipfile
import zlib

import h5py
import numpy as np
import pytest
import scipy.io

import gpkg
from gpkg._formats import limits

PLANES = gpkg.Grassmannian("complex", 2, 4)
BASES = PLANES.random(7, 0)
STACK = BASES.transpose(1, 2, 0)


def cells():
    array = np.empty((1, len(BASES)), object)
    array[0, :] = list(BASES)
    return array


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        {"C": STACK},
        {"C": STACK, "N": 7, "history": np.arange(11.0), "who": "me", "other": np.ones((3, 3))},
        {"result": {"codebook": STACK, "cost": 0.5}},
        {"C": cells()},
        {"C_re": STACK.real, "C_im": STACK.imag},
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


def test_several_codebooks_need_a_choice(tmp_path):
    file = tmp_path / "two.npz"
    np.savez_compressed(file, first=BASES, second=BASES[:5])
    with pytest.raises(ValueError, match=r"first.*second.*--variable"):
        gpkg.load(file, PLANES)
    assert gpkg.load(file, variable="second").N == 5
    with pytest.raises(ValueError, match=r"'third'.*first, second"):
        gpkg.load(file, variable="third")


@pytest.mark.parametrize("dtype", [">c16", "<c8", np.clongdouble])
def test_numpy_types(tmp_path, dtype):
    np.save(tmp_path / "b.npy", np.asfortranarray(BASES.astype(dtype)))
    np.testing.assert_allclose(gpkg.load(tmp_path / "b.npy").bases, BASES, atol=1e-6)
    assert gpkg.certify(tmp_path / "b.npy").width < 1e-12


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


def test_declared_sizes_past_the_limit_are_refused(tmp_path):
    header = io.BytesIO()
    layout = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, layout)
    (tmp_path / "a.npy").write_bytes(header.getvalue())
    with zipfile.ZipFile(tmp_path / "b.npz", "w") as archive:
        archive.writestr("x.npy", header.getvalue())
    with h5py.File(tmp_path / "c.nc", "w") as file:
        file.create_dataset("bases", (10**6, 10**6), "f8", chunks=(10, 10))
    scipy.io.savemat(tmp_path / "d.mat", {"C": np.ones((3, 5))})
    content = (tmp_path / "d.mat").read_bytes()
    huge = content.replace(struct.pack("<ii", 3, 5), struct.pack("<ii", 10**6, 10**6))
    (tmp_path / "d.mat").write_bytes(huge)
    with (tmp_path / "e.txt").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    for file in tmp_path.iterdir():
        with pytest.raises(ValueError, match="at most"):
            gpkg.load(file)


def test_unpacking_stops_at_the_limit():
    with pytest.raises(ValueError, match="at most"):
        limits.inflate(zlib.compress(bytes(1000)), already=limits.MOST_BYTES - 999)
