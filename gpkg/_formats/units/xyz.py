"""Chemistry's XYZ: for each frame a count, a comment, and a line "element x y z" for each point."""

import re
from dataclasses import replace

from gpkg._formats.decoding import decode, glance
from gpkg._formats.format import Format
from gpkg._formats.gradients import has_directions
from gpkg._formats.limits import BadFileError
from gpkg._formats.output import Output
from gpkg._formats.stored import Stored
from gpkg._formats.text.parser import read_rows
from gpkg._formats.text.writing import rows_text

_COUNT = r"\s*+[0-9]{1,9}[ \t]*+\n"
_NUMBER = r"[ \t]++[-+]?[0-9.]\S*+"


def _recognises(content: bytes, name: str) -> bool:
    point = rf"[ \t]*+[A-Z][a-z]?(?:{_NUMBER}){{3}}"
    if not name.lower().endswith(".xyz"):
        return re.match(rf"{_COUNT}(?!{point}).*\n{point}", glance(content)) is not None
    # Under its own suffix the elements may be numbers or missing, and so may the comment line.
    count = re.match(_COUNT, glance(content))
    if count is None:
        return False
    comment, *rows = decode(content)[count.end() :].rstrip().split("\n")
    return len(rows) == int(count[0]) or not re.match(
        rf"(?:\s*+\w++)??(?:{_NUMBER}){{3}}", f" {comment}"
    )


def _read(content: bytes, name: str) -> dict[str, Stored]:
    lines, start = decode(content).lower().rstrip().split("\n"), 0
    frames: dict[str, Stored] = {}
    while start < len(lines):
        count = lines[start].strip()
        if not count:
            start += 1
            continue
        if not count.isdecimal() or not 0 < int(count) <= len(lines) - start - 2:
            raise BadFileError(
                f"an XYZ frame must start with the number of its points, but line {start + 1} has "
                f"{count[:40]!r} and {max(0, len(lines) - start - 2)} rows follow. The file is cut "
                "short, or a count is wrong: mend it."
            )
        numbers = range(start + 2, start + 2 + int(count))
        rows = {number + 1: lines[number].split() for number in numbers}
        has_elements = max(map(len, rows.values())) > 3
        points = read_rows({line: row[has_elements:][:3] for line, row in rows.items()})
        frames[f"frame {len(frames) + 1}"] = replace(
            points, heading=lines[start + 1], kind="points"
        )
        start = numbers.stop
    return frames


def _write(output: Output) -> bytes:
    rows = "".join(f"X {row}\n" for row in rows_text(output.vectors).splitlines())
    return f"{len(output.bases)}\n{output.description}\n{rows}".encode()


FORMAT = Format(
    suffixes=(".xyz",), write=_write, holds=has_directions, recognises=_recognises, read=_read
)
