"""The first bytes of containers that several formats share."""

HDF5 = b"\x89HDF\r\n\x1a\n"


def is_hdf5(content: bytes) -> bool:
    """Whether this is HDF5, perhaps after a block such as MATLAB's header."""
    return content.startswith(HDF5) or content.startswith(HDF5, 512)


def is_matlab(content: bytes) -> bool:
    """Whether this has the header of MATLAB's files since v5."""
    return content.startswith(b"MATLAB") and b"MAT-file" in content[:20]
