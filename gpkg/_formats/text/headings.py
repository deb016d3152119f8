"""Parting the numbers of a text file from its comments, titles and labels.

Every line keeps its place, so that messages can give its number. All text is lower case.
"""

import re

from gpkg._formats.decoding import line_of
from gpkg._formats.limits import BadFileError
from gpkg._formats.scanning import contains

_BLOCK_COMMENTS = (("(*", "*)"), ("/*", "*/"), ("%{", "%}"))
_LINE_COMMENTS = (
    ("#", r"#[^\n]*"),
    ("%", r"%(?<![0-9.]%)[^\n]*"),
    ("//", r"//[^\n]*"),
    ("!", r"![^\n]*"),
)
# These would pass for comments, and their rows would be lost.
_FAILED_CELL = re.compile(r"#(?:n/a|nv|div/0!|(?:value|num|ref|null|wert|zahl)!|name\?)|#(?<=\.#)")
_PIECE = re.compile(r"""[^\s,;|"'=(){}\[\]]+""")
_NUMERIC = re.compile(
    r"[-+*]*+(?:[ij]\*?)?\.?[0-9](?:[-+*^/`.0-9]|(?<=[0-9.])[de](?=[-+0-9])|im?|j)*+"
    r"|[-+]?(?:nan|inf|infinity|na|n/a|null|none|indeterminate)(?:[-+].*)?"
)
_DATE = re.compile(r"[0-9]+([-./])[0-9]+\1[0-9]+")
_NEUTRAL = re.compile(r"[-+*]*+[ij]?|complex")
_FRACTIONAL = re.compile(r"[0-9]?\.[0-9]|[0-9],[0-9]{3}")
_LABEL = re.compile(
    r"""[\s,;|]*+(?:"[^"]*+"|[^:=,;\t|]*+[:=]|[^;\t|.]*+[;\t|]|[^,.]*+,(?=.*\.)|[^\s,]++)"""
)
_REMARK = re.compile(r"""[,;\t|] *+"?[a-z][^,;\t|]*+$| [a-z][a-z ]*+$""")
_MOST_TITLE_LINES = 10_000
# Enough of a line to tell what it is.
_GLANCE = 2000


def without_comments(text: str) -> tuple[str, str]:
    """The text without comments, and the comments."""
    if "#" in text and (failed := _FAILED_CELL.search(text)):
        start = text.rfind("\n", 0, failed.start()) + 1
        if "#" not in text[start : failed.start()]:
            raise BadFileError(
                f"entries must be finite numbers, but line {line_of(text, start)} has an error "
                f"value or NaN ({text[failed.start() :][:12].split()[0]!r}). Mend that cell."
            )
    comments: list[str] = []

    def set_aside(comment: re.Match[str]) -> str:
        comments.append(comment[0])
        return "\n" * comment[0].count("\n")

    for opening, closing in _BLOCK_COMMENTS:
        if contains(text, opening):
            head, last, tail = text.rpartition(closing)
            pattern = f"(?s){re.escape(opening)}.*?{re.escape(closing)}"
            text = re.sub(pattern, set_aside, head + last) + tail
    for sign, pattern in _LINE_COMMENTS:
        if contains(text, sign):
            text = re.sub(pattern, set_aside, text)
    return text, "\n".join(comments)


def without_titles(text: str) -> tuple[str, str]:
    """The text without row labels and the words above and below its numbers, and those above."""
    text = _without_text_columns(text)
    *lines, rest = text.split("\n", _MOST_TITLE_LINES)
    if "\n" not in rest:
        lines.append(rest)
    first = next((index for index, line in enumerate(lines) if _is_numbers(line)), None)
    if first is None:
        raise BadFileError(
            "the file must hold rows of numbers, but it has none: it is empty, or holds only "
            f"other text ({text.strip()[:40]!r}). Check the path, or save the packing again."
        )
    # A damaged row must not pass for a title. It stays, and is refused with its place.
    model = lines[first]
    first = next((index for index in range(first) if _resembles(lines[index], model)), first)
    start, end = sum(len(line) + 1 for line in lines[:first]), len(text)
    while True:
        cut = text.rfind("\n", start, end)
        line = text[cut + 1 : end] if cut >= 0 else model
        if _is_numbers(line) or _resembles(line, model):
            break
        end = cut
    titles = "\n".join(line for line in lines[:first] if _PIECE.search(line))
    return "\n" * first + text[start : end + 1], titles


def _pieces(line: str) -> list[str]:
    pieces = _PIECE.findall(line[:_GLANCE])
    whole = pieces[:-1] if len(line) > _GLANCE and len(pieces) > 1 else pieces
    return [piece for piece in whole if not _NEUTRAL.fullmatch(piece)]


def _is_numbers(line: str) -> bool:
    pieces = _pieces(line)
    is_numeric = (_NUMERIC.fullmatch(piece) and not _DATE.fullmatch(piece) for piece in pieces)
    return bool(pieces) and all(is_numeric)


def _resembles(line: str, row: str) -> bool:
    """Whether a line with words in it is nonetheless like this row of numbers."""
    pieces, width = _pieces(line), len(_pieces(row))
    numeric = sum(bool(re.match(r"[-+.]*[0-9]|.*[0-9]\.[0-9]{5}", piece)) for piece in pieces)
    is_mostly_numbers = 2 * numeric >= len(pieces) and not _DATE.search(line[:_GLANCE])
    if _FRACTIONAL.search(line[:_GLANCE]):
        return is_mostly_numbers and (len(pieces) == width or 2 * numeric > len(pieces))
    return len(pieces) == width > 2 and numeric == width - 1


def _without_text_columns(text: str) -> str:
    """Drop the labels before the rows and the remarks after them, if most rows have them."""
    for trim in (_without_remark, _without_label):
        top = text[:200_000].split("\n", 200)[:200]
        if sum(trim(line) != line for line in top) > max(1, sum(map(_is_numbers, top))):
            text = "\n".join(map(trim, text.split("\n")))
    return text


def _without_label(line: str) -> str:
    label = _LABEL.match(line)
    if label is None or _is_numbers(label[0]):
        return line
    rest = line[label.end() :]
    return rest if len(_pieces(rest)) > 1 and _is_numbers(rest) else line


def _without_remark(line: str) -> str:
    remark = _REMARK.search(line, max(0, len(line) - 200))
    if remark is None or _is_numbers(remark[0]) or not _pieces(remark[0]):
        return line
    rest = _without_label(line[: remark.start()])
    return rest if _is_numbers(rest) else line
