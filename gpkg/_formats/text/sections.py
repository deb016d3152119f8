"""Several tables in one text: between blank lines, or each after a title or a count."""

import re
from collections import Counter
from itertools import groupby, pairwise

import numpy as np

from gpkg._formats.limits import BadFileError
from gpkg._formats.stored import Blocks
from gpkg._formats.text.headings import is_numbers, pieces_of, resembles, without_text_columns
from gpkg._types import Array


def blocks(text: str, lines: Array, width: int) -> Blocks | None:
    """The blocks of a table whose rows stand on these lines of the text, counted from 1."""
    starts = np.r_[0, np.flatnonzero(np.diff(lines) > 1) + 1]
    lengths = np.diff(starts, append=len(lines))
    if len(starts) < 2 or lengths.min() < 2:
        return None
    # One blank line may be an accident. More of them, or a comment, is meant.
    gap = text.split("\n", lines[starts[1]])[lines[starts[1] - 1] : lines[starts[1]] - 1]
    are_marked = len(starts) > 2 or len(gap) > 1 or re.search(r"[^\s,;]", gap[0]) is not None
    return Blocks(tuple(starts.tolist()), bool(lengths.min() > width), are_marked)


def sections(text: str) -> dict[str, str]:
    """The runs of rows in a text without comments, each with its titles and on its own lines."""
    lines, bare = text.split("\n"), without_text_columns(text).split("\n")
    rows = [line for line in bare if is_numbers(line) and len(pieces_of(line)) > 1]
    if not rows:
        return {}
    width = Counter(len(pieces_of(row)) for row in rows).most_common(1)[0][0]
    model = next(row for row in rows if len(pieces_of(row)) == width)

    def is_row(number: int) -> bool:
        line = bare[number]
        if not is_numbers(line):
            return resembles(line, model)
        pieces = pieces_of(line)
        are_sizes = len(pieces) < width and all(re.fullmatch("[1-9][0-9]*", p) for p in pieces)
        return len(pieces) > 1 and not are_sizes

    runs = [list(run) for found, run in groupby(range(len(lines)), is_row) if found]
    if len(runs) < 2 or min(map(len, runs)) < 2:
        return {}
    # If the first table has no count, a short row further down is damage, and no count either.
    gaps = (lines[before[-1] + 1 : after[0]] for before, after in pairwise([[-1], *runs]))
    has_counts = [any(map(is_numbers, gap)) for gap in gaps]
    if any(has_counts) and not has_counts[0]:
        return {}
    found, start = {}, 0
    for index, run in enumerate(runs):
        for number in range(start, run[0]):
            if is_numbers(lines[number]):
                _check_count(pieces_of(lines[number]), number + 1, len(run), index)
                lines[number] = ""
        end = run[-1] + 1 if run is not runs[-1] else len(lines)
        section = "\n" * start + "\n".join(lines[start:end]) + "\n" * (end < len(lines))
        found[f"lines {run[0] + 1} to {run[-1] + 1}"], start = section, end
    return found


def _check_count(pieces: list[str], line: int, rows: int, index: int) -> None:
    """A whole number above a table counts its rows, or numbers it."""
    numbers = {int(piece) for piece in pieces if piece.isdecimal()}
    if numbers and numbers.isdisjoint({rows, index, index + 1}):
        raise BadFileError(
            f"a count must match the rows after it, but line {line} says {' '.join(pieces)} and "
            f"{rows} follow. The file is cut short or damaged: restore it, or mend that line."
        )
