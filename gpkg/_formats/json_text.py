"""Parsing JSON as programs write it and people edit it. Numbers stay text, to keep every digit."""

import json
import re
from typing import Any

from gpkg._formats.limits import BadFileError

_STRING = r'"(?:[^"\\]|\\.)*+"'
_COMMENT = re.compile(rf"({_STRING})|(?://|```)[^\n]*+|/\*(?:[^*]|\*(?!/))*+(?:\*/)?")
_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*+[\]}}])")
_GAP = re.compile(r"\s*+")


def parsed(text: str) -> Any:
    """The value in the text, or the list of values if there are several, as in JSON Lines."""
    try:
        try:
            return _values(text)
        except json.JSONDecodeError:
            return _values(_LAST_COMMA.sub(_blanked, _COMMENT.sub(_blanked, text)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise BadFileError(
            f"a JSON file must be well formed, but this one is cut short or damaged ({error}). "
            "Mend that place, or save it again."
        ) from None


def _values(text: str) -> Any:
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_hook=_as_list
    )
    values, end = [], 0
    while gap := _GAP.match(text, end):
        if gap.end() == len(text):
            break
        value, end = decoder.raw_decode(text, gap.end())
        values.append(value)
    return values[0] if len(values) == 1 else values


def _blanked(found: re.Match[str]) -> str:
    """A string as it is, and anything else as spaces, so that errors keep their places."""
    return found[1] or re.sub(".", " ", found[0])


def _as_list(fields: dict[str, Any]) -> Any:
    """An object whose keys only label its entries, as pandas writes one, is a list of those."""
    values = list(fields.values())
    is_column = all(map(str.isdecimal, fields)) and _are_plain(values)
    are_records = all(
        isinstance(each, dict) and each.keys() == values[0].keys() and _are_plain([*each.values()])
        for each in values
    )
    return values if len(values) > 1 and (is_column or are_records) else fields


def _are_plain(values: list[Any]) -> bool:
    return not any(isinstance(value, list | dict) for value in values)
