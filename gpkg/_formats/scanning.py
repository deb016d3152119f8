"""Searching long texts for strings that they seldom hold.

Python finds one character some fifty times faster than several, so each character is sought first.
"""


def contains(text: str, piece: str) -> bool:
    """`piece in text`."""
    return all(character in text for character in piece) and piece in text


def replaced(text: str, *changes: tuple[str, str]) -> str:
    """The text after each change (old, new) in turn."""
    for old, new in changes:
        if all(character in text for character in old):
            text = text.replace(old, new)
    return text
