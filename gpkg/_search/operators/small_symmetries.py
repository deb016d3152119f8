"""How much of the search goes to walks among orbits. Crystals are common in few dimensions."""

from gpkg._descent.landscape import Landscape
from gpkg._search.operators.base import Move, Start
from gpkg._search.operators.inherited_group import InheritedGroup
from gpkg._search.operators.orbit_growth import GrowAgain, OrbitGrowth

# With more degrees of freedom for each member, a random group seldom fits. With fewer in all,
# random starts find the symmetric optima too, except in R^3, which has so few groups.
_MOST_FOR_GROWTH, _FEWEST_IN_ALL = 12, 250
# With more for each member, random probes miss the deep holes of a construction.
_MOST_FOR_INHERITING = 15
# Where constructions mostly win, their own groups take the place of random ones.
_GROWTH, _GROWTH_IF_CRYSTALLINE, _INHERITING, _RARE = 20.0, 10.0, 30.0, 2.0


def small_group_operators(
    landscape: Landscape, crystalline: bool, constructions: bool
) -> list[Start | Move]:
    """Orbit growth and its kin, weighted for the problem."""
    dimension = landscape.dimension
    is_hard = landscape.D == 3 or landscape.N * dimension >= _FEWEST_IN_ALL
    growth = _GROWTH_IF_CRYSTALLINE if crystalline else _GROWTH
    operators: list[Start | Move] = [
        OrbitGrowth(prior=growth if is_hard and dimension <= _MOST_FOR_GROWTH else _RARE),
        GrowAgain(),
    ]
    if constructions:
        inherits = crystalline and dimension <= _MOST_FOR_INHERITING
        operators.append(InheritedGroup(prior=_INHERITING if inherits else _RARE))
    return operators
