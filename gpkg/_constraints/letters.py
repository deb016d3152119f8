"""An alphabet as a value: one canonical text, which problems, files and flags all share."""

import re

import numpy as np
from numpy.typing import ArrayLike

from gpkg._types import Array

# Letters this close, as a share of the largest, are one letter.
SAME_LETTER = 1e-12
# A finer alphabet than this is as good as none, and its tables would be large.
_MOST_LETTERS = 1024
_ORDERS = {"binary": 2, "bpsk": 2, "qpsk": 4}
_REMEDY = 'Give "binary", "qpsk", "8psk" or any other "Mpsk", or numbers such as [-1, 0, 1].'


def alphabet_name(alphabet: str | ArrayLike) -> str:
    """The canonical text of a name, of numbers, or of numbers in a text with commas.

    It is "binary", "qpsk" or "Mpsk" for roots of unity times a positive factor. Other letters are
    listed in order, without repeats, as in "-1,0,1".
    """
    letters = letters_of(alphabet) if isinstance(alphabet, str) else _distinct(alphabet)
    M = len(letters)
    if has_letters(letters / abs(letters).max(), _roots(M)):
        return {2: "binary", 4: "qpsk"}.get(M, f"{M}psk")
    texts = (repr(z if z.imag else z.real) for z in letters.tolist())
    return ",".join(text.strip("()").removesuffix(".0") for text in texts)


def letters_of(name: str) -> Array:
    """The letters that a text names: real numbers if they can be, and else complex ones."""
    text = name.strip().lower()
    psk = re.fullmatch(r"([0-9]+)-?psk", text)
    if (order := int(psk[1]) if psk else _ORDERS.get(text)) is not None:
        _check_count(order)
        return _roots(order)
    try:
        numbers = [complex(word.replace(" ", "").replace("i", "j")) for word in text.split(",")]
    except ValueError:
        raise ValueError(
            f"an alphabet must be a known name or a list of numbers, got {name!r}. {_REMEDY}"
        ) from None
    return _distinct(numbers)


def has_letters(letters: Array, wanted: Array) -> bool:
    """Whether each wanted number is a letter."""
    gaps = abs(wanted[:, None] - letters).min(axis=1)
    return bool(gaps.max() <= SAME_LETTER * abs(letters).max())


def _roots(order: int) -> Array:
    return _cleaned(np.exp(2j * np.pi / order * np.arange(order)))


def _cleaned(letters: Array) -> Array:
    """Without the parts that are only rounding, as in exp(iπ)."""
    parts = np.array(letters, np.complex128).view(np.float64)
    parts[abs(parts) <= SAME_LETTER * abs(parts).max()] = 0.0
    return parts.view(np.complex128) if parts[1::2].any() else parts[::2].copy()


def _distinct(given: ArrayLike) -> Array:
    numbers = np.asarray(list(given) if isinstance(given, set | frozenset) else given)
    if numbers.dtype.kind not in "iufc" or numbers.ndim != 1:
        raise TypeError(
            f"an alphabet must be a name or a flat list of numbers, got {given!r}. {_REMEDY}"
        )
    if not np.isfinite(numbers).all():
        raise ValueError(f"an alphabet's letters must be finite, got {given!r}. {_REMEDY}")
    _check_count(len(np.unique(numbers)))
    letters = np.unique(_cleaned(numbers))
    is_same = abs(letters[:, None] - letters) <= SAME_LETTER * abs(letters).max()
    letters = letters[~np.tril(is_same, -1).any(axis=1)]
    _check_count(len(letters))
    return np.asarray(letters)


def _check_count(count: int) -> None:
    if not 2 <= count <= _MOST_LETTERS:
        raise ValueError(
            f"an alphabet must have 2 to {_MOST_LETTERS} different letters, got {count}. {_REMEDY}"
        )
