"""Reading tables and nested lists of numbers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gpkg._formats.decoding import decode, line_of
from gpkg._formats.limits import BadFileError
from gpkg._formats.scanning import replaced
from gpkg._formats.stored import Stored
from gpkg._formats.text import grids, header, headings, sections, separators, spelling
from gpkg._formats.text.words import Words
from gpkg._types import Array

# A list at the start of a line, perhaps after `name =` and `np.array(`.
_LIST_START = re.compile(
    r"""(?m)^[ \t"]*+(?:[\w.\[\]]++ *:?=\s*+)?(?:[\w.]++\(\s*+)?"""
    r"(?P<list>[\[{](?:[\s\[{(]|\.\.\.)*+[-+]? ?(?:\.?[0-9]|i\b|nan|inf|complex|sqrt))"
    r"(?![0-9]*+ *+[x*] *+[0-9]++\])"
)
_LOOK_AHEAD = 100_000
# Splitting goes line by line in Python, so a huge damaged file is refused without it.
_LONGEST_TO_SPLIT = 2**24


def read_text(content: bytes, is_list: bool = False) -> dict[str, Stored]:
    """The arrays in a text file. `is_list` says that it is known to hold one number a line."""
    text = decode(content).lower()
    try:
        return {"table": _read_array(text, is_list)}
    except BadFileError:
        is_table = len(text) < _LONGEST_TO_SPLIT and not _LIST_START.search(text, 0, _LOOK_AHEAD)
        found = sections.sections(headings.without_comments(text)[0]) if is_table else {}
        if not found:
            raise
    return {place: _read_array(section, is_list) for place, section in found.items()}


def read_rows(rows: Mapping[int, Sequence[str]]) -> Stored:
    """Vectors of three coordinates, from their words by the number of their line."""
    short = next((number for number, row in rows.items() if len(row) != 3), None)
    if short is not None or not rows:
        place = f"line {short}" if rows else "the file"
        raise BadFileError(
            f"each point must have three coordinates, but {place} has fewer. "
            "The file is cut short or damaged: restore it."
        )
    text = "\n".join(" ".join(rows.get(number, ())) for number in range(1, max(rows) + 1))
    words = Words(spelling.plain_exponents(text.replace(",", "." if "." not in text else ",")))
    return replace(_stored(words, words.values(), grids.from_rows(words, "\n")), order="NKd")


def read_entries(entries: Array, name: str) -> Stored:
    """The array of this name, from its entries as text."""
    texts = [re.sub(r"[\s()*]", "", str(entry)).lower() for entry in entries.ravel()]
    texts = [text.replace("i", "j") for text in texts]
    parts = [spelling.written_parts(text) if text else None for text in texts]
    values = np.array([spelling.value_of(text or "nan") for text in texts])
    is_complex = any(part and text.endswith("j") for part, text in zip(parts, texts, strict=True))
    places = np.empty(entries.shape, object)
    for index in np.argwhere(~np.isfinite(values).reshape(entries.shape)).tolist():
        places[tuple(index)] = f"{entries[tuple(index)]!r} at {index} of {name}"
    spellings = np.array([part or ("nan", "0") for part in parts], object)[:, : 1 + is_complex]
    return Stored(
        (values if is_complex else values.real).reshape(entries.shape),
        usual_order="NKd",
        spellings=lambda: spellings.reshape(*entries.shape, -1),
        places=places,
    )


def _stored(words: Words, values: Array, grid: Array) -> Stored:
    places = words.missing(values)
    return Stored(
        values[grid],
        spellings=lambda: words.spellings()[grid],
        places=None if places is None else places[grid],
    )


def _read_array(original: str, is_list: bool) -> Stored:
    text, comments = headings.without_comments(original)
    if comments.count("# name:") > 1:
        raise BadFileError(
            "an Octave text file must hold one variable, and this one has several. "
            "Save the packing alone, or with save -v7."
        )
    text = spelling.joined_pairs(spelling.plain_exponents(replaced(text, ("\\\n", ""))))
    is_octave = "# ndims:" in comments
    if start := _LIST_START.search(text, 0, _LOOK_AHEAD):
        titles = text[: start.start()]
        words = _list_words(text, start.start("list"))
        values, grid, notes = words.values(), _list_grid(words), tuple[str, ...]()
    else:
        text, titles = headings.without_titles(text)
        text, doubts = separators.plain_decimals(text, is_list)
        separators.check_no_holes(text)
        words = Words(spelling.plain_complex(text, separators.has_separators(text)))
        values = words.values()
        grid, notes = grids.without_numbering(
            words, grids.from_rows(words, "\n", is_octave), values
        )
        notes += doubts
        if not text[-1].isspace():
            grids.check_last_is_whole(words)
    stored = replace(
        _stored(words, values, grid),
        heading=f"{comments}\n{titles}".strip(),
        usual_order="dKN" if is_octave else "NKd",
        notes=notes,
    )
    if start or not stored.is_table or is_octave:
        return stored
    lines, width = words.lines(grid[:, 0]), grid.shape[1]
    return replace(
        stored,
        columns=header.column_names(original, int(lines[0]), width),
        blocks=sections.blocks(original, lines, width),
    )


def _list_words(text: str, start: int) -> Words:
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


def _list_grid(words: Words) -> Array:
    grid = grids.from_brackets(words)
    return grids.from_rows(words, ";") if len(words.places_of("[")) == 1 else grid
