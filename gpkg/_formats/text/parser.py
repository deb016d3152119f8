"""Reading tables and nested lists of numbers."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gpkg._formats.decoding import decode
from gpkg._formats.limits import BadFileError
from gpkg._formats.scanning import replaced
from gpkg._formats.stored import Stored
from gpkg._formats.text import grids, header, headings, lists, sections, separators, spelling
from gpkg._formats.text.comments import without_comments
from gpkg._formats.text.words import Words
from gpkg._types import Array

# Splitting goes line by line in Python, so a huge damaged file is refused without it.
_LONGEST_TO_SPLIT = 2**24


def read_text(content: bytes, is_list: bool = False) -> dict[str, Stored]:
    """The arrays in a text file. `is_list` says that it is known to hold one number a line."""
    text = decode(content).lower()
    try:
        return {"table": _read_array(text, is_list)}
    except BadFileError:
        if len(text) > _LONGEST_TO_SPLIT:
            raise
        split = lists.several_lists if lists.first_list(text) else sections.sections
        found = split(without_comments(text)[0])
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
    with suppress(ValueError, TypeError):  # plain decimals need none of the work below
        if re.fullmatch(r"[-+.0-9eE]*", "".join(entries.flat)):
            numbers = np.fromiter(map(float, entries.flat), float).reshape(entries.shape)
            if np.isfinite(numbers).all():
                return Stored(numbers, usual_order="NKd", spellings=lambda: entries[..., None])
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
    original = header.with_blank_directions(original)
    text, comments = without_comments(original)
    if comments.count("# name:") > 1:
        raise BadFileError(
            "an Octave text file must hold one variable, or tables and nothing else. "
            "Save the packing alone, or with save -v7."
        )
    if "°" in text and (plain := re.sub(r"(?<=[0-9]) ?°", "", text)) != text:
        text, comments = plain, f"degrees\n{comments}"
    text = spelling.joined_pairs(spelling.plain_exponents(replaced(text, ("\\\n", ""))))
    is_octave = "# ndims:" in comments
    if start := lists.first_list(text):
        titles, notes = text[: start.start()], tuple[str, ...]()
        words, values, grid = lists.read_list(text, start.start("list"))
    else:
        text, titles = headings.without_titles(text, original)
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
    if names := header.row_names(original, lines):
        return replace(stored.transposed(), columns=names)
    return replace(
        stored,
        columns=header.column_names(original, int(lines[0]), width),
        blocks=sections.blocks(original, lines, width),
    )
