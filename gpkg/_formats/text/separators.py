"""Telling separators from decimal commas."""

import re

from gpkg._formats.decoding import line_of
from gpkg._formats.limits import BadFileError
from gpkg._formats.scanning import contains, replaced

_GLUED_COMMA = re.compile(r",(?<=[0-9],)(?=[0-9])")
_FIRM_SEPARATOR = re.compile(r"[;\t|](?<=[^\s,;|][;\t|])[ \t;|]*+[^\s;|]| [;|] *+[^\s;|]")
_INNER_SPACE = re.compile(r" (?<=[0-9ij),] ) *+[-+(]?[0-9]")
# A file's habits show in its first lines, and searching only those keeps reading quick.
_SAMPLE = 20_000


def plain_decimals(text: str, is_list: bool) -> tuple[str, tuple[str, ...]]:
    """The text without quotes and with decimal points, and notes on any doubt.

    `is_list` says that the file is known to hold one number a line.
    """
    if '"' in text and "." not in text:
        text = re.sub(r'"[^"\n]*"', lambda cell: _GLUED_COMMA.sub(".", cell[0]), text)
    text = replaced(text, ('="', " "), ('"', " "), ("'", " "))
    comma = _GLUED_COMMA.search(text) if "," in text else None
    if comma is None:
        return text, ()
    sample = text[:_SAMPLE]
    is_firm = _FIRM_SEPARATOR.search(sample) is not None
    if "." in text:
        if is_firm:
            raise BadFileError(
                f"numbers must have one decimal mark, but line {line_of(text, comma.start())} has "
                f"a comma between digits and line {line_of(text, text.index('.'))} has a point. "
                "Save the file with one kind of mark, and without thousands separators."
            )
        return text, ()
    if is_firm or _INNER_SPACE.search(sample) or re.search(r",[0-9e]++[-+][0-9]++,", sample):
        return _with_points(text), ()
    if re.search(r",[-+]|,[^,\n]*+, *[0-9]", sample):
        return text, ()
    # What is left is "1,5" on each line: one number or two.
    if is_list or re.search(r",0[0-9]|-0,|,[0-9]++e|(?<![0-9])0,[0-9]{4}", sample):
        return _with_points(text), ()
    return text, ("Commas were taken to part whole numbers. For decimals, write points.",)


def has_separators(text: str) -> bool:
    """Whether more than a space stands between the numbers of a row."""
    return re.search(r"[^\s,;|] *+[,;\t|][ \t,;|]*+[^\s,;|]", text[:_SAMPLE]) is not None


def check_no_holes(text: str) -> None:
    """Refuse empty cells, unless their whole column is empty."""
    if not any(contains(text, twice) for twice in (",,", ";;", ", ,", "; ;")):
        return
    first: tuple[int, list[bool]] | None = None
    for number, line in enumerate(text.split("\n"), 1):
        filled = [bool(cell.strip()) for cell in re.split("[,;]", line.rstrip(",; \t"))]
        if any(filled):
            first = first or (number, filled)
            if len(filled) == len(first[1]) and filled != first[1]:
                odd, other = (
                    (first[0], number) if sum(first[1]) < sum(filled) else (number, first[0])
                )
                raise BadFileError(
                    f"every cell must hold a number, but the empty cells of line {odd} differ "
                    f"from those of line {other}. Fill them in, with 0 where that is meant."
                )


def _with_points(text: str) -> str:
    if ", " in text or ",\n" in text or text.endswith(","):
        return _GLUED_COMMA.sub(".", text)
    return text.replace(",", ".")
