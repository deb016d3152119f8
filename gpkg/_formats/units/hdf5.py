"""Plain HDF5 files, and NetCDF files that are not ours."""

from gpkg._formats.format import Format
from gpkg._formats.signatures import is_hdf5
from gpkg._formats.stored import Stored
from gpkg._formats.variables import described


def _read(content: bytes, name: str) -> dict[str, Stored]:
    from gpkg._formats.hdf5 import read_hdf5

    return described(read_hdf5(content, is_matlab=False), "NdK")


FORMAT = Format(recognises=lambda content, name: is_hdf5(content), read=_read)
