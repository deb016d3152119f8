"""No writer replaces an archive, or what may be one."""

import sys

import pytest
import xarray

import gpkg
from gpkg._cli.main import main
from gpkg._formats import registry

SPACE = gpkg.Grassmannian("real", 1, 3)
PACKING = gpkg.Packing(SPACE, SPACE.random(5, 0))


@pytest.fixture
def archive(path):
    with gpkg.Archive.writing(path) as opened:
        opened.add(PACKING)
    return path


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_an_archive_that_is_open_is_kept(archive, engine):
    content = archive.read_bytes()
    with xarray.open_dataset(archive, engine=engine):
        for format in registry.WRITTEN:
            with pytest.raises(ValueError, match="is one"):
                PACKING.save(archive, format)
    assert archive.read_bytes() == content


def test_a_file_that_cannot_be_read_may_be_an_archive(archive):
    archive.write_bytes(content := archive.read_bytes()[:900])
    with pytest.raises(ValueError, match="may be one"):
        PACKING.save(archive)
    assert archive.read_bytes() == content


def test_an_archive_that_so_far_has_only_a_journal_is_kept(path):
    path.with_name("a.nc.journal").write_bytes(b"cells")
    with pytest.raises(ValueError, match="journal"):
        PACKING.save(path)
    assert not path.exists()


def test_no_command_writes_through_a_link_to_an_archive(archive, monkeypatch, capsys):
    monkeypatch.chdir(archive.parent)
    content = archive.read_bytes()
    PACKING.save("p.txt")
    for command in (
        "convert p.txt link.csv",
        "convert p.txt link.bvec --b-values 1000",
        "plot p.txt -o link.png",
        "check p.txt --csv link.csv",
    ):
        for suffix in ("csv", "png", "bval"):
            if not (link := archive.with_name(f"link.{suffix}")).exists():
                link.symlink_to(archive)
        assert main(command.split()) == 2
        assert "may write to an archive" in capsys.readouterr().err
    assert archive.read_bytes() == content
    assert not archive.with_name("link.bvec").exists()


def test_a_packing_that_is_open_can_be_replaced(path):
    PACKING.save(path)
    with xarray.open_dataset(path, engine="h5netcdf"):
        gpkg.Packing(SPACE, SPACE.random(6, 0)).save(path)
    assert gpkg.load(path).N == 6


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_a_private_file_stays_private_when_it_is_replaced(path):
    PACKING.save(path)
    path.chmod(0o600)
    PACKING.save(path)
    assert path.stat().st_mode & 0o777 == 0o600
