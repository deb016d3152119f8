"""What the names of a table's columns say."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpkg._formats.meaning.side_columns import UNIT, length_error
from gpkg._formats.stored import Blocks, Stored

_UNITS = re.compile(r"[(\[][^)\]]*[)\]]|(?<![a-z])(?:deg(?:rees?)?|rad(?:ians?)?)(?![a-z])|°")
_AXIS = re.compile(r"(?:.*[ _.-]|[a-z]|b?vec|dir|grad|pos|coord)?([xyz])|([xyz])[ _.-][a-z]+")
# These may as well be further coordinates.
_FURTHER_AXES = frozenset("tuvw")
_ROLES = (
    (r"az|azi|azim|azimuth(al)?|yaw|lon|lng|long|longitude|ra", ("azimuth",)),
    (r"el|ele|elev|elevation|pitch|lat|latitude|alt|altitude|dec|declination", ("elevation",)),
    (r"in|inc|incl|inclination|polar|zen|zenith|colat|colatitude", ("inclination",)),
    (r"theta|phi|[θϑφϕ]", ("azimuth", "inclination", "elevation")),  # conventions differ
)
_PACKING = re.compile(r"(?:set|packing|run|trial|config(?:uration)?|frame|design)(?: id| no)?")
_SIDE = re.compile(
    r"(?:.* )?(?:no|nr|num|number|id|idx|index|shells?|b ?val(?:ue)?s?|weights?|gain|charge|energy"
    r"|label|radius|distance|norm|channel|volume|time)"
    f"|{_PACKING.pattern}"
)
_PART = re.compile(r"(?<![a-z])(re|im)(?:al|ag(?:inary)?|(?![a-z]))")


def angle_roles(name: str) -> tuple[str, ...]:
    """The angles that a column of this name may hold."""
    word = "".join([each for each in _plain(name).split() if each != "angle"][-1:])
    return next(
        (roles for names, roles in _ROLES if re.fullmatch(f"({names})(deg|rad)?", word)), ()
    )


def names_directions(names: list[str]) -> bool:
    """Whether x, y and z, or two angles, are among these names."""
    return {"x", "y", "z"} <= set(map(_axis, names)) or sum(map(bool, map(angle_roles, names))) > 1


def axis_places(names: Sequence[str]) -> list[int]:
    """The places of those of x, y and z that just one column is named for."""
    axes = [_axis(name) for name in names]
    return [axes.index(axis) for axis in "xyz" if axes.count(axis) == 1]


def by_names(stored: Stored) -> Stored:
    """The table with only its coordinates, and in the layout that their names show."""
    names = stored.columns
    places = _parts(names)
    if len(places) == 2:  # one complex number a row
        return stored.with_columns(places)
    if not names or not (stored.order or "NK").startswith("NK"):
        return stored
    if places:
        return replace(stored.with_columns(places), order="NKdp")
    places = axis_places(names)
    if len(places) == 3 or (len(places) == 2 and "z" not in map(_axis, names)):
        may_have_more = not _FURTHER_AXES.isdisjoint(names)
        if not may_have_more or length_error(stored.doubles()[:, places]) < UNIT:
            return replace(stored.with_columns(places), order=stored.order or "NKd")
    places = [place for place, name in enumerate(names) if not _SIDE.fullmatch(_plain(name))]
    return stored.with_columns(places) if 1 < len(places) < len(names) else stored


def with_named_blocks(stored: Stored) -> Stored:
    """The table with a block for each value of a column that numbers packings, if it has one."""
    for place, name in enumerate(stored.columns):
        if _PACKING.fullmatch(_plain(name)):
            starts = np.r_[0, np.flatnonzero(np.diff(stored.numbers[:, place])) + 1]
            if 1 < len(starts) <= len(stored.numbers) / 2:
                return replace(stored, blocks=Blocks(tuple(starts.tolist()), True, True))
    return stored


def order_of_parts(stored: Stored) -> str | None:
    """The order that a heading such as "Re x Im x Re y Im y" shows, though it parts no names."""
    parts = "".join(part[0] for part in _PART.findall(stored.heading.rpartition("\n")[2].lower()))
    half = len(parts) // 2
    if stored.is_complex or half < 2 or stored.shape[1:] != (len(parts),):
        return None
    return {"ri" * half: "NKdp", "r" * half + "i" * half: "NKpd"}.get(parts)


def _plain(name: str) -> str:
    return " ".join(re.split(r"[\s_.#-]+", _UNITS.sub(" ", name))).strip()


def _axis(name: str) -> str | None:
    found = _AXIS.fullmatch(_plain(name))
    return found[1] or found[2] if found and not _SIDE.fullmatch(_plain(name)) else None


def _parts(names: tuple[str, ...]) -> list[int]:
    """The places of each real part and its imaginary part in turn, if the names pair up."""
    places: dict[str, dict[str, list[int]]] = {"re": {}, "im": {}}
    for place, name in enumerate(names):
        if part := _PART.search(name):
            places[part[1]].setdefault(_PART.sub("", name), []).append(place)
    real, imaginary = places.values()
    counts = [{stem: len(found) for stem, found in each.items()} for each in (real, imaginary)]
    if counts[0] != counts[1] or not counts[0]:
        return []
    pairs = (pair for stem in real for pair in zip(real[stem], imaginary[stem], strict=True))
    return [place for pair in pairs for place in pair]
