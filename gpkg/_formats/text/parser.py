"""Reading tables and nested lists of numbers."""

import re

from gpkg._formats.decoding import decode, line_of
from gpkg._formats.limits import BadFileError
from gpkg._formats.scanning import replaced
from gpkg._formats.stored import Stored
from gpkg._formats.text import grids, headings, separators, spelling
from gpkg._formats.text.words import Words
from gpkg._types import Array

# A list at the start of a line, perhaps after `name =` and `np.array(`.
_LIST_START = re.compile(
    r"""(?m)^[ \t"]*+(?:[\w.\[\]]++ *:?=\s*+)?(?:[\w.]++\(\s*+)?"""
    r"(?P<list>[\[{](?:[\s\[{(]|\.\.\.)*+[-+]? ?(?:\.?[0-9]|i\b|nan|inf|complex|sqrt))"
    r"(?![0-9]*+ *+[x*] *+[0-9]++\])"
)
_LOOK_AHEAD = 100_000


def read_text(content: bytes, is_list: bool) -> Stored:
    """The array in a text file. `is_list` says that it is known to hold one number a line."""
    text, comments = headings.without_comments(decode(content).lower())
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
    return Stored(
        values[grid],
        f"{comments}\n{titles}".strip(),
        "dKN" if is_octave else "NKd",
        notes,
        lambda: words.spellings()[grid],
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
