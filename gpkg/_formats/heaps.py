"""A check on the heaps in which HDF5 keeps strings. The library loops for ever on a damaged one."""

import mmap
import struct

_SIGNATURE = b"GCOL\x01\0\0\0"
_HEAP = struct.Struct("<8xQ")
_OBJECT = struct.Struct("<H6xQ")
_FREE_SPACE = 0


def check_heaps(content: bytes | mmap.mmap) -> None:
    """Refuse a file in which a walk from object to object leaves a heap, or stands still."""
    start = 0
    while 0 <= (start := content.find(_SIGNATURE, start + 1)) <= len(content) - _HEAP.size:
        place, end = start + _HEAP.size, start + _HEAP.unpack_from(content, start)[0]
        while place + _OBJECT.size <= min(end, len(content)):
            index, size = _OBJECT.unpack_from(content, place)
            step = size if index == _FREE_SPACE else _OBJECT.size + size + -size % 8
            if not 0 < step <= end - place:
                raise ValueError(f"the heap at byte {start} has an object of a wrong size")
            place += step


def check_heaps_in(descriptor: int) -> None:
    """`check_heaps` for an open file, which is not read into memory."""
    with mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ) as content:
        check_heaps(content)
