"""From the bytes of a text file to its lines, however it was saved."""

import codecs
import re
import unicodedata

from gpkg._formats.limits import BadFileError
from gpkg._formats.scanning import replaced

# UTF-32 comes first, since its mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = "".join(map(chr, [*range(9), *range(14, 32)]))
_PLAIN_FORMS = (
    ("[\u2212\u2010-\u2013]", "-"),
    ("[\u00a0\u2000-\u200a\u202f\u205f\u3000]", " "),
    ("[\u200b-\u200f\u2060\ufeff]", ""),
    ("[\u2018\u2019\u201c-\u201e]", '"'),
    ("[\x85\u2028\u2029]", "\n"),
    ("[\u2148\u2149\uf74e]", "i"),
    ("\u00d7", "*"),
)


def glance(content: bytes) -> str:
    """The start of any file as text, by which to tell its format."""
    start = content[:4096].decode(_wide_encoding(content) or "utf-8-sig", errors="replace")
    return re.sub("\r+\n?", "\n", start)


def decode(content: bytes, is_typed: bool = True) -> str:
    """The text with plain line ends. If it may be typed, also plain spaces, quotes and signs."""
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise BadFileError(
                f"text in {encoding.upper()} must be whole, but this is cut short or damaged at "
                f"byte {error.start}. Save it again."
            ) from None
        # Numbers are the same in all legacy code pages, so a wrong one spoils only titles.
        text = content.decode("cp1252", errors="replace")
    text = text.removesuffix("\x1a")  # the end mark of DOS
    if any(control in text for control in _CONTROLS):
        raise BadFileError(
            "a file must be text or of a format that gpkg reads, and this is other binary data "
            "or is damaged. Save the packing as CSV, for instance."
        )
    text = replaced(text, *((end, "\n") for end in ("\r\r\n", "\r\n", "\r", "\f", "\v")))
    if not is_typed:
        return text.removeprefix("\ufeff")
    for pattern, plain in _PLAIN_FORMS:
        if not text.isascii():
            text = re.sub(pattern, plain, text)
    if not text.isascii():
        text = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    return text


def line_of(text: str, position: int) -> int:
    """The number of the line, from 1, on which this character stands."""
    return text.count("\n", 0, position) + 1


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # With no mark, the zero bytes of digits give UTF-16 away.
    even, odd = (content[start:4096:2] for start in (0, 1))
    for low, high, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None
