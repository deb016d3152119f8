"""The many spellings of a number, brought to the one that Python reads. All text is lower case."""

import re
from fractions import Fraction

from gpkg._formats.scanning import contains, replaced

_DIGITS = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)"
_UNSIGNED = rf"(?:[0-9]{{1,300}}+/[0-9]{{1,300}}+|{_DIGITS}(?:e[-+]?[0-9]++)?+)"
_NUMBER = re.compile(
    rf"(?P<real>[-+]?{_UNSIGNED}(?!j))?+(?:(?P<sign>(?(real)[-+]|[-+]?))(?P<imag>{_UNSIGNED})?j)?"
)
_PART = r"\s*([-+]?[0-9.][0-9.e+/-]*+)\s*"
_PAIR = re.compile(rf"(?:complex)?[(\[]{_PART},{_PART}[)\]]")
_ROUND_PAIR = re.compile(rf"\({_PART},{_PART}\)")


def plain_exponents(text: str) -> str:
    """Write 1d-3, 1*^-3, 1*10^(-3) and Mathematica's 1`16*^-3 as 1e-3."""
    text = replaced(_replace(text, "`", r"`+[0-9.]*", ""), ("*^", "e"))
    text = _replace(text, "10^", r"(?<=[0-9.]) ?\* ?10\^(?:\(([-+]?[0-9]+)\))?", r"e\1")
    return _replace(text, "d", r"d(?<=[0-9.]d)(?=[-+]?[0-9])", "e")


def joined_pairs(text: str) -> str:
    """Write Complex[a, b], and the (a,b) of Fortran, C++ and Octave, as a+bj."""
    if contains(text, "complex"):
        return _PAIR.sub(lambda pair: _sum(pair) if pair[0][0] == "c" else pair[0], text)
    # A pair alone on its line is a vector of the plane, unless there is no room for a space.
    if re.search(r"\)[ \t,;]*\(|\([^\s(),]++,[^\s(),]++\)", text[:10_000]) and "j" not in text:
        return _ROUND_PAIR.sub(_sum, text)
    return text


def plain_complex(text: str, has_separators: bool) -> str:
    """Write each complex number as a+bj with no spaces.

    `has_separators` says that more than a space stands between two numbers.
    """
    if "i" not in text and "j" not in text:
        # Parentheses enclose a vector. Round one number they may mean a minus, and so stay.
        return _replace(text, "(", r"\(([^()\n,; ]*+[,; ][^()\n]*+)\)", r"[\1]")
    text = replaced(text, ("(", " "), (")", " "), ("im", "j"), ("i", "j"), ("jnf", "inf"))
    text = replaced(text, ("*j", "j"))
    text = _replace(text, "*", r"\* *1?j", "j")
    for sign in "+-":
        if contains(text, f"{sign} "):
            text = text.replace(f" {sign} ", sign)
            text = _replace(text, f"{sign} ", rf"(?<! ) *\{sign} +", sign)
    text = text.replace("+-", "-")
    text = _replace(text, " *", r"(?<! ) +\*", "*")
    text = _replace(text, "j*", rf"j\* *({_UNSIGNED})", r"\1j")
    if re.search(r"[-+]j[0-9.]", text[:10_000]):
        text = re.sub(rf"j({_UNSIGNED})", r"\1j", text)
    # In "1 -2j" the space parts two numbers, unless the file shows that it pads its numbers.
    if has_separators or re.search(rf"[0-9.] ++\+{_UNSIGNED}j", text[:100_000]):
        text = re.sub(rf" (?<=[0-9.] ) *+(?=[-+]{_UNSIGNED} ?j)", "", text)
    if has_separators:
        return _replace(text, " j", r"(?<=[0-9.]) +j", "j")
    return _replace(text, " j", rf"(?<=[0-9.])([-+]{_UNSIGNED}) j", r"\1j")


def written_parts(word: str) -> tuple[str, str] | None:
    """The real and imaginary parts of a plainly spelled number, or None if it is none."""
    found = _NUMBER.fullmatch(word)
    if found is None:
        return None
    imaginary = "0" if found["sign"] is None else found["sign"] + (found["imag"] or "1")
    return found["real"] or "0", imaginary


def value_of(word: str) -> complex:
    """The value of a plainly spelled number or fraction; NaN if it is none."""
    parts = written_parts(word)
    try:
        if parts is not None:
            return complex(*(float(Fraction(part) if "/" in part else part) for part in parts))
    except ZeroDivisionError:
        pass
    return complex("nan")


def _sum(pair: re.Match[str]) -> str:
    return f"{pair[1]}{'' if pair[2][0] in '+-' else '+'}{pair[2]}j"


def _replace(text: str, sign: str, pattern: str, new: str) -> str:
    """`re.sub`, after a far quicker search for a sign of the pattern."""
    return re.sub(pattern, new, text) if contains(text, sign) else text
