"""Reading and writing our NetCDF-4 files."""

import io
import os
from pathlib import Path

import h5py
import xarray

from gpkg._formats.atomic import write_atomically

ARCHIVE, COMPARISON = "gpkg archive", "gpkg comparison"


def stored_format(path: str | os.PathLike[str]) -> str | None:
    """The `format` attribute of one of our files; None for any other file, or for none."""
    try:
        with h5py.File(Path(path).expanduser(), locking=False) as file:
            format = file.attrs.get("format")
    except OSError:
        return None
    return format.decode() if isinstance(format, bytes) else format and str(format)


def check_replaceable(path: str | os.PathLike[str], format: str | None = None) -> None:
    """Refuse to write anything but an archive over an archive, which may hold days of work."""
    if format != ARCHIVE and stored_format(path) == ARCHIVE:
        raise ValueError(
            f"only a sweep or a merge may write to an archive, and '{path}' is one. "
            "Choose another name, or delete it first."
        )


def write_dataset(path: str | os.PathLike[str], dataset: xarray.Dataset) -> None:
    """Replace the file by the dataset, or leave it as it was."""
    check_replaceable(path, dataset.attrs.get("format"))
    write_atomically(path, dataset_bytes(dataset))


def dataset_bytes(dataset: xarray.Dataset) -> bytes:
    """The dataset as a NetCDF-4 file."""
    # HDF5 copes badly with a full disk, so it only ever writes to memory.
    buffer = io.BytesIO()
    dataset.to_netcdf(buffer, engine="h5netcdf")
    return buffer.getvalue()


def read_dataset(path: str | os.PathLike[str], format: str, newest: int) -> xarray.Dataset:
    """Read a whole file, if it has this format and a version up to `newest`."""
    try:
        dataset = xarray.load_dataset(path, engine="h5netcdf", phony_dims="sort")
    except (FileNotFoundError, PermissionError):
        raise
    except Exception as error:  # HDF5 reports damage in many ways
        raise ValueError(
            f"'{path}' must be a whole NetCDF-4 file, but it is cut short, damaged or of another "
            f"kind ({error}). Check the path, or restore the file from a copy."
        ) from error
    found = dataset.attrs.get("format")
    if found != format:
        raise ValueError(
            f"'{path}' must be a {format}, but it is {f'a {found}' if found else 'other data'}. "
            "Choose another file."
        )
    version = dataset.attrs.get("format_version", 0)
    if version not in range(1, newest + 1):
        raise ValueError(
            f"this gpkg reads format versions up to {newest}, but '{path}' has version {version}. "
            "Upgrade gpkg to open a newer format."
        )
    return dataset
