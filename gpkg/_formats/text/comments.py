"""Parting a text from its comments. Every line keeps its place. All text is lower case."""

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
# A spreadsheet's last rows may sum up the others, and would pass for labelled members.
_SUMMARY = re.compile(r'(?m)^[ \t,;|"]*+(?:totals?|sum|mean|average)\b.*')
_TAIL = 10_000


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
    if _SUMMARY.search(text, max(0, len(text) - _TAIL)):
        text = _SUMMARY.sub(set_aside, text)
    return text, "\n".join(comments)
