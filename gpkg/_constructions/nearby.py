"""Which constructions of other sizes and dimensions are the best starts for a search."""

from dataclasses import dataclass

from gpkg._geometry.spaces import Space, Sphere


@dataclass(frozen=True)
class _Guesses:
    """Exponents in the guess at a diameter. At equal density, the first two would be 1."""

    # Good structures have no holes to speak of, and stay rigid when a few members go.
    adding: float = 1.5
    dropping: float = 0.3
    # In a larger dimension a structure hardly loosens, but it has room for more members.
    loosening: float = 0.03
    room: float = 0.5
    # A section by a random hyperplane is worse than the listed ones.
    projecting: float = 0.8


_GUESSES = _Guesses()
# Records in the tables come from a third of the dimensions below, but not from far above.
_SHARE_BELOW, _MOST_BELOW, _REACH = 1 / 3, 12, 2


def nearby_dimensions(space: Space) -> range:
    """The dimensions whose constructions are worth a try."""
    below = max(_REACH, min(int(_SHARE_BELOW * space.d), _MOST_BELOW))
    return range(max(space.K + 1, space.d - below), space.d + _REACH + 1)


def promise(d: int, size: float, diameter: float, space: Space, N: int) -> float:
    """A guess at the diameter of a packing in dimension d, once relaxed to N members of the space."""
    growth = space.d / d
    if growth > 1:
        axes = (space.d - d) // space.K * (1 + isinstance(space, Sphere))
        size = (size + axes) * growth**_GUESSES.room
    slope = (_GUESSES.adding if size < N else _GUESSES.dropping) / space.dimension
    stretch = growth ** (_GUESSES.loosening if growth > 1 else _GUESSES.projecting)
    return float(diameter * (size / N) ** slope * stretch)
