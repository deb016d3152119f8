"""Nested lists of numbers, as Mathematica, MATLAB and Python write them."""

import re
from collections import Counter

from gpkg._formats.decoding import line_of
from gpkg._formats.limits import BadFileError
from gpkg._formats.text import grids, spelling
from gpkg._formats.text.words import Words
from gpkg._types import Array

# A list at the start of a line, perhaps after `name =` and `np.array(`.
_START = re.compile(
    r"""(?m)^[ \t"]*+(?:[\w.\[\]]++ *:?=\s*+)?(?:[\w.]++\(\s*+)?"""
    r"(?P<list>[\[{](?:[\s\[{(]|\.\.\.)*+[-+]? ?(?:\.?[0-9]|i\b|nan|inf|complex|sqrt))"
    r"(?![0-9]*+ *+[x*] *+[0-9]++\])"
)
_LOOK_AHEAD = 100_000


def first_list(text: str) -> re.Match[str] | None:
    """The line on which a list starts, if the text is of that kind."""
    return _START.search(text, 0, _LOOK_AHEAD)


def read_list(text: str, start: int) -> tuple[Words, Array, Array]:
    """The words, their values and the grid of the list that starts here."""
    words = _words(text, start)
    values, grid = words.values(), grids.from_brackets(words)
    return words, values, grids.from_rows(words, ";") if len(words.places_of("[")) == 1 else grid


def several_lists(text: str) -> dict[str, str]:
    """The tables in a text that assigns several, or lists several sizes; each on its own lines."""
    spans = _spans(text, 1)
    if len(spans) == 1:
        spans = _spans(text, 2)
        # One table that differs from all the others is a damaged member, and no packing.
        sizes = Counter(text.count(",", start, end) for start, end in spans)
        if len(spans) > 2 and max(sizes.values()) >= len(spans) - 1:
            return {}
    tables = [text[start:end] for start, end in spans]
    if len(tables) < 2 or not all(re.search(r"[;\n\]}][^0-9]*+[0-9]", each) for each in tables):
        return {}
    return {
        f"list {number}": "\n" * text.count("\n", 0, start) + table
        for number, ((start, _), table) in enumerate(zip(spans, tables, strict=True), 1)
    }


def _spans(text: str, level: int) -> list[tuple[int, int]]:
    """Where each list of this depth starts and ends. None do if the brackets do not match."""
    spans, starts = [], []
    for bracket in re.finditer(r"[\[\]{}]", text):
        if bracket[0] in "[{":
            starts.append(bracket.start())
        elif not starts:
            return []
        else:
            start = starts.pop()
            if len(starts) == level - 1:
                spans.append((start, bracket.end()))
    return [] if starts else spans


def _words(text: str, start: int) -> Words:
    end = max(text.rfind("]"), text.rfind("}"), start) + 1
    for offset, outside in ((0, text[:start]), (end, text[end:])):
        stray = re.search(r"(?m)^[\s,;(\[{]*+[-+]?[0-9]*+\.[0-9]++(?![. ]*+\w)", outside)
        if stray or (offset and re.search(r"[\[{]|^[^\n]*?[0-9]\.[0-9]", outside)):
            raise BadFileError(
                "all numbers must lie inside closed brackets, and those near line "
                f"{line_of(text, offset + (stray.end() if stray else 0))} do not. "
                "The file is cut short or damaged: save it again."
            )
    body = "\n" * text.count("\n", 0, start) + text[start:end].replace('"', " ")
    if body.count("[") == 1 and "(" not in body:
        # MATLAB ends a row at a semicolon, or at a line end that is not continued.
        body = re.sub(r"(\.\.\.)[ \t]*\n|\n", lambda end: " \n" if end[1] else ";\n", body)
    elif "{" in body:  # Mathematica may break a line inside a number
        body = re.sub(r"\n(?:(?<=[-+*]\n)|(?<=[-+*] \n)) *([^,}\n]*)", r" \1\n", body)
    words = Words(spelling.plain_complex(body, "," in body))
    if not len(words):
        raise BadFileError("a list must hold numbers, and this one is cut short. Save it again.")
    return words
