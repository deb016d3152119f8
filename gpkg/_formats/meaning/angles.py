"""Directions in R^3 that are given by an azimuth and an inclination or elevation."""

import re

import numpy as np

from gpkg._formats.gradients import has_directions
from gpkg._formats.hints import GIVE_LAYOUT
from gpkg._formats.limits import BadFileError
from gpkg._formats.meaning.layouts import ANGLE_PAIRS, is_angles
from gpkg._formats.meaning.members import ROUGHLY, Members, computed
from gpkg._formats.meaning.names import angle_roles
from gpkg._formats.meaning.side_columns import FAR_LARGER, side_columns
from gpkg._formats.stored import Stored
from gpkg._geometry.spaces import Space
from gpkg._types import Array

GIVE_DIRECTIONS = "space= (--sphere -d 3 for points, --field real -d 3 for lines)"
# Fewer rows than this can fit the ranges of angles by chance.
_CONVINCING_ROWS = 5


def from_angles(stored: Stored, space: Space | None) -> Members | None:
    """The directions, if the layout, the column names or the space says that these are angles."""
    pair = _pair(stored, space)
    if pair is None:
        return None
    if space is None or not has_directions(space):
        raise BadFileError(
            "a table of angles must be read as points or as lines in R^3, and the space is "
            f"{space or 'not given'}. Give {GIVE_DIRECTIONS}."
        )
    pair.check_finite()
    layouts = _layouts(pair)
    if len(layouts) != 1:
        found = " or ".join(f'layout "{layout}"' for layout in layouts)
        raise BadFileError(
            f"angles must have one reading, but by their ranges these have {found or 'none'}. "
            f"Check the space, or choose with {GIVE_LAYOUT}, such as azimuth-elevation-degrees."
        )
    *roles, unit = layouts[0].split("-")
    radians = np.radians(pair.doubles()) if unit == "degrees" else pair.doubles()
    azimuth, polar = radians.T if roles[0] == "azimuth" else radians.T[::-1]
    radius, height = (np.cos, np.sin) if "elevation" in roles else (np.sin, np.cos)
    vectors = [radius(polar) * np.cos(azimuth), radius(polar) * np.sin(azimuth), height(polar)]
    source = f"{roles[0]} and {roles[1]} in {unit}"
    return computed(pair, space, np.stack(vectors, axis=1)[..., None], source)


def to_angles(vectors: Array, layout: str) -> Array:
    """The angles (N, 2) of vectors (N, 3), in radians unless the layout says degrees."""
    x, y, z = vectors.T
    angles = {
        "azimuth": np.arctan2(y, x),
        "inclination": np.arctan2(np.hypot(x, y), z),
        "elevation": np.arctan2(z, np.hypot(x, y)),
    }
    table = np.stack([angles[role] for role in layout.split("-")[:2]], axis=1)
    return np.degrees(table) if layout.endswith("degrees") else table


def _pair(stored: Stored, space: Space | None) -> Stored | None:
    """The two columns of angles, or None if the array is something else."""
    is_asked = is_angles(stored.order)
    if stored.is_table and not stored.is_complex and (is_asked or stored.order is None):
        named = [place for place, name in enumerate(stored.columns) if angle_roles(name)]
        if len(named) == 2:
            return stored.with_columns(named)
        table = stored.transposed() if stored.shape[0] < min(4, stored.shape[1]) else stored
        is_possible = space is not None and has_directions(space)
        if table.shape[1] == 3 and (is_asked or is_possible or space is None):
            return _beside_a_third(table, is_asked)
        others = np.flatnonzero(~side_columns(table.doubles()))
        pair = table if table.shape[1] == 2 else table.with_columns(others)
        if pair.shape[1:] == (2,) and (is_asked or (is_possible and 3 not in stored.shape)):
            return pair
    if is_asked:
        raise BadFileError(f"angles must be two real columns, got {stored}. Check the layout.")
    return None


def _beside_a_third(stored: Stored, is_asked: bool) -> Stored | None:
    """Two angles beside a radius, a weight or a number, which would pass for x, y and z."""
    table = stored.doubles()
    if not (is_asked or _lie_on_no_sphere(table)):
        return None
    for place in (2, 0):
        third, pair = table[:, place], stored.with_columns(np.delete([0, 1, 2], place))
        angles = pair.doubles()
        is_small = (FAR_LARGER * third.max() < abs(angles).max(axis=0)).all()
        is_whole = not (third % 1).any() and (angles % 1).any(axis=0).all()
        are_weights = np.isclose(third.sum(), [1, 4 * np.pi], rtol=ROUGHLY / 10).any()
        is_other = third.min() >= 0 and (is_small or is_whole or are_weights or not np.ptp(third))
        layouts = _layouts(pair) if is_other else []
        if layouts and (is_asked or layouts[0].endswith("degrees")):
            return pair
        if layouts and (angles % 1).any() and abs(angles).max() > np.pi / 2:
            if are_weights:
                return pair
            found = " or ".join(f'layout "{layout}"' for layout in layouts)
            raise BadFileError(
                'a file must have one reading, but these columns can be x, y and z (layout "rows")'
                f", or two angles and a third quantity ({found}). Choose with {GIVE_LAYOUT}."
            )
    return stored.with_columns([0, 1]) if is_asked else None


def _lie_on_no_sphere(table: Array) -> bool:
    lengths = np.linalg.norm(table, axis=1)
    lengths = lengths[lengths > 0]
    return len(lengths) >= _CONVINCING_ROWS and np.ptp(lengths) > 10 * ROUGHLY * lengths.max()


def _layouts(pair: Stored) -> list[str]:
    """The layouts, each with its unit, that the user, the names and the ranges allow."""
    angles = pair.doubles()
    unit = _unit(pair)
    if pair.order is not None:
        return ["-".join([*pair.order.split("-")[:2], unit])]
    quarter = 90 if unit == "degrees" else np.pi / 2
    ranges = {"azimuth": (-4, 4), "inclination": (0, 2), "elevation": (-1, 1)}

    def allows(place: int, role: str) -> bool:
        named = angle_roles(pair.columns[place]) if pair.columns else ()
        low, high = ranges[role]
        turns = angles[:, place] / quarter
        is_within = turns.min() > low - ROUGHLY and turns.max() < high + ROUGHLY
        return bool(is_within) and role in (named or ranges)

    return [
        f"{layout}-{unit}"
        for layout in ANGLE_PAIRS
        if all(allows(place, role) for place, role in enumerate(layout.split("-")))
    ]


def _unit(pair: Stored) -> str:
    for text in (pair.order or "", " ".join(pair.columns), pair.heading):
        if said := re.search(r"(?<![a-z])(deg(?:rees?)?|rad(?:ians?)?)(?![a-z])|°", text):
            return "radians" if said[0][0] == "r" else "degrees"
    return "degrees" if abs(pair.doubles()).max() > 2 * np.pi + ROUGHLY else "radians"
