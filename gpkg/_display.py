"""Tables for notebooks."""

from collections.abc import Iterable
from html import escape


def html_table(title: str, rows: Iterable[tuple[str, object]]) -> str:
    """A table of labels and values under a title, for `_repr_html_`. All text is escaped."""
    cell = '<{0} style="text-align: left">{1}</{0}>'.format
    body = "".join(
        f"<tr>{cell('th', escape(label))}{cell('td', escape(str(value)))}</tr>"
        for label, value in rows
    )
    return f"<table><caption>{escape(title)}</caption>{body}</table>"
