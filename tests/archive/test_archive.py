import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray
from fakes import LINES, diameters, guess_sweep, make_archive, random_packing

import gpkg
from gpkg._archive.layout import FORMAT_VERSION

PLANES = gpkg.Grassmannian("real", 2, 5)
VERSION_1 = Path(__file__).with_name("version-1.nc")


class Widest(gpkg.Metric):
    def from_angles(self, angles):
        return angles[..., -1]


def test_packings_come_back_to_the_bit(path):
    provenance = gpkg.Provenance("mine", "converged", 2**80, {"a": [1, None]}, notes=("μ",))
    packings = [
        gpkg.Packing(LINES, LINES.random(7, 0), None, provenance),
        random_packing(4, space=PLANES, metric="spectral"),
        random_packing(30, space=gpkg.Sphere(3)),
    ]
    archive = gpkg.Archive(make_archive(path, *packings))
    assert archive.cells[0] == ("complex", "chordal", 1, 3, 7)
    for given, found in zip(packings, archive, strict=True):
        np.testing.assert_array_equal(found.bases, given.bases)
        assert (found.space, found.metric) == (given.space, given.metric)
        assert found.provenance == given.provenance


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_plain_xarray_reads_everything(path, engine):
    packing, other = random_packing(10), random_packing(200, space=PLANES)
    dataset = xarray.load_dataset(make_archive(path, packing, other), engine=engine)
    labels = {"field": "complex", "metric": "chordal", "K": 1, "d": 3, "N": 10}
    assert dataset.diameter.sel(labels) == packing.diameter
    assert dataset.bound.sel(labels) == packing.bounds.least
    assert dataset.diameter.count() == 2
    cell = dataset.isel(cell=int(dataset.cell_index.sel(labels)))
    assert cell.bounds.sel(bound_name="rankin") == packing.bounds["rankin"]
    assert json.loads(cell.provenance.item())["solver"] == "given"
    entries = dataset.bases.values[int(cell.offset) :][:60]
    np.testing.assert_array_equal(entries.view(complex).reshape(10, 3, 1), packing.bases)
    assert dataset.bases.nbytes == packing.bases.nbytes + other.bases.nbytes


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_an_empty_archive_opens(path, engine):
    assert xarray.load_dataset(make_archive(path), engine=engine).diameter.size == 0
    assert len(gpkg.Archive(path)) == 0


def test_format_version_1_is_still_read_and_extended(path):
    archive = gpkg.Archive(VERSION_1)
    assert archive.lookup(gpkg.Sphere(3), 6).diameter == pytest.approx(np.pi / 2)
    assert archive.lookup(gpkg.Grassmannian("complex", 1, 2), 6).coherence == pytest.approx(
        0.5**0.5
    )
    assert archive.lookup(PLANES, 3, "spectral").provenance.solver == "guess"
    shutil.copy(VERSION_1, path)
    result = guess_sweep(path, field="real", metric="spectral", K=2, d=5, N=[3, 4])
    assert (len(result.resumed), len(result.solved), len(result.archive)) == (1, 1, 4)


def test_a_cell_never_gets_worse(path):
    worse, better = sorted((random_packing(5, seed) for seed in (0, 1)), key=lambda p: p.diameter)
    with gpkg.Archive.writing(path) as archive:
        assert [archive.add(p) for p in (worse, better, worse, better)] == [
            True,
            True,
            False,
            False,
        ]
    make_archive(path, worse)
    assert gpkg.Archive(path).lookup(LINES, 5).diameter == better.diameter


def test_merge_keeps_the_better_of_each_cell_and_what_was_finished(tmp_path):
    paths = [tmp_path / f"{seed}.nc" for seed in range(3)]
    for seed, path in enumerate(paths):
        guess_sweep(path, seed=seed, N=range(4 + seed, 10 + seed))
    before = [diameters(path) for path in paths]
    assert len(gpkg.merge(paths[:2], paths[2])) == 8
    for cell, diameter in diameters(paths[2]).items():
        assert diameter == max(held.get(cell, 0) for held in before)
    assert not guess_sweep(paths[2], seed=0).solved


def test_a_metric_of_ones_own_is_swept_merged_and_looked_up(path, tmp_path):
    guess_sweep(path, metric=Widest(), K=2, d=4, neighbours=True)
    archive = gpkg.merge([path], tmp_path / "b.nc")
    packing = archive.lookup(gpkg.Grassmannian("complex", 2, 4), 5, Widest())
    assert archive.to_dataset().diameter.sel(metric="widest", N=5).item() == packing.diameter


def test_misuse_is_explained(path):
    with pytest.raises(FileNotFoundError, match="must exist"):
        gpkg.Archive(path)
    with gpkg.Archive.writing(path) as archive, pytest.raises(TypeError, match="must be a Packing"):
        archive.add(LINES.random(4))
    with pytest.raises(ValueError, match="is closed"):
        archive.add(random_packing(4))
    with pytest.raises(KeyError, match="has no cell complex chordal K=1 d=3 N=4"):
        archive.lookup(LINES, 4)
    with pytest.raises(TypeError, match="list of paths"):
        gpkg.merge(path, path)
    with pytest.raises(ValueError, match="at least one"):
        gpkg.merge([], path)


def edited(change):
    def spoil(path):
        change(xarray.load_dataset(path, engine="h5netcdf")).to_netcdf(path, engine="h5netcdf")

    return spoil


def flip_a_bit_of_the_bases(path):
    content = bytearray(path.read_bytes())
    content[content.index(random_packing(4).bases.tobytes())] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("notes"), "of another kind"),
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "cut short"),
        (flip_a_bit_of_the_bases, "damaged"),
        (lambda path: path.unlink() or random_packing(4).save(path), "must be a gpkg archive"),
        (edited(lambda data: data.assign_attrs(format_version=FORMAT_VERSION + 1)), "Upgrade gpkg"),
        (edited(lambda data: data.drop_vars("offset")), "parts are missing"),
    ],
)
def test_a_file_that_is_no_sound_archive_is_refused_untouched(path, spoil, message):
    spoil(make_archive(path, random_packing(4)))
    content = path.read_bytes()
    for use in (gpkg.Archive, guess_sweep, lambda output: gpkg.merge([VERSION_1], output)):
        with pytest.raises(ValueError, match=message):
            use(path)
    assert path.read_bytes() == content
