"""The vertices of a mesh in an OBJ, OFF, PLY, STL or VTK file, as points on the sphere."""

import re
from dataclasses import replace

import numpy as np

from gpkg._formats.decoding import decode, glance
from gpkg._formats.format import Format
from gpkg._formats.limits import BadFileError, damage_reported
from gpkg._formats.stored import Stored
from gpkg._formats.text.parser import read_entries, read_rows

_STL_HEADER = 84
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_PLY_TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "float": "f4",
    "double": "f8",
}
_VTK = b"# vtk DataFile"
_OFF = re.compile(r"(?:\s*+#.*+)*+\s*+C?N?OFF\s")


def _recognises(content: bytes, name: str) -> bool:
    if name.lower().endswith((".obj", ".stl")) or re.match(rb"ply *[\r\n]", content):
        return True
    start = glance(content)
    is_obj = re.search(r"(?m)^v +[-.0-9]", start) and re.search(rb"\nf +[0-9]", content)
    return bool(is_obj or _OFF.match(start) or content.startswith(_VTK))


def _read(content: bytes, name: str) -> dict[str, Stored]:
    facets = int.from_bytes(content[_STL_HEADER - 4 : _STL_HEADER], "little")
    with damage_reported("mesh"):
        if content.startswith(b"ply"):
            points = _ply(content)
        elif content.startswith(_VTK):
            points = _vtk(content)
        elif len(content) == _STL_HEADER + facets * _STL_FACET.itemsize:
            points = Stored(
                np.frombuffer(content, _STL_FACET, offset=_STL_HEADER)["corners"].reshape(-1, 3)
            )
        else:
            points = _off_obj_or_stl(decode(content))
    if name.lower().endswith(".stl"):  # each facet repeats its corners
        points = points.rearranged(np.sort(np.unique(points.numbers, axis=0, return_index=True)[1]))
    return {"vertices": replace(points, order="NKd", kind="points")}


def _words(text: str, first_line: int = 1) -> dict[int, list[str]]:
    lines = enumerate(text.lower().split("\n"), first_line)
    return {number: words for number, line in lines if (words := line.partition("#")[0].split())}


def _first(rows: list[tuple[int, list[str]]], count: int, places: list[int]) -> Stored:
    if len(rows) < count:
        raise ValueError(f"it has {len(rows)} of its {count} vertices")
    return read_rows({n: [row[p] for p in places if p < len(row)] for n, row in rows[:count]})


def _off_obj_or_stl(text: str) -> Stored:
    rows = list(_words(text).items())
    if _OFF.match(text):
        counts, rest = (rows[0][1][1:], rows[1:]) if rows[0][1][1:] else (rows[1][1], rows[2:])
        return _first(rest, int(counts[0]), [0, 1, 2])
    if rows[0][1][0] == "solid" and rows[-1][1][0] != "endsolid":
        raise ValueError("it lacks its endsolid")
    return read_rows({number: row[1:4] for number, row in rows if row[0] in ("v", "vertex")})


def _vtk(content: bytes) -> Stored:
    found = re.search(rb"\nPOINTS +([0-9]+) +(\w+)[ \r]*\n", content)
    if found is None:
        raise ValueError("it has no POINTS")
    count, body = 3 * int(found[1]), content[found.end() :]
    if re.search(rb"\nBINARY", content[: found.start()]):
        kind = ">" + _PLY_TYPES[found[2].decode()]
        return Stored(np.frombuffer(body, kind, count).reshape(-1, 3))
    return read_entries(np.array(decode(body).split()[:count]).reshape(count // 3, 3), "POINTS")


def _ply(content: bytes) -> Stored:
    header, body = re.split(rb"end_header *(?:\r?\n|\r)", content, maxsplit=1)
    first = re.split(r"(?m)^element ", decode(header))[1]
    if not first.startswith("vertex"):
        raise BadFileError(
            "a PLY file must start with its vertices, and this one does not. Save it as OBJ."
        )
    count, fields = int(first.split()[1]), re.findall(r"(?m)^property (\w+) (\w+)", first)
    if b"format ascii" in header:
        rows = list(_words(decode(body), decode(header).count("\n") + 2).items())
        return _first(rows, count, [[name for _, name in fields].index(axis) for axis in "xyz"])
    record = np.dtype([(name, _PLY_TYPES.get(kind, kind)) for kind, name in fields])
    vertices = np.frombuffer(
        body, record.newbyteorder(">" if b"big_endian" in header else "<"), count
    )
    return Stored(np.stack([vertices[axis] for axis in "xyz"], axis=1))


FORMAT = Format(recognises=_recognises, read=_read)
