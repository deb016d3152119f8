"""How much of the search goes to walks among orbits. Crystals are common in few dimensions."""

from gpkg._descent.landscape import Landscape
from gpkg._search.operators.base import Move, Start
from gpkg._search.operators.inherited_group import InheritedGroup
from gpkg._search.operators.orbit_growth import GrowAgain, OrbitGrowth

# With more degrees of freedom for each member, a group at random seldom fits. With more than the
# second number, random probes miss the deep holes of a construction.
_FEW, _MANY = 12, 15
# With fewer in all, random starts find the symmetric optima too.
_GLASSY = 250
_RARE = 2.0


def small_group_operators(
    landscape: Landscape, crystalline: bool, constructions: bool
) -> list[Start | Move]:
    """Orbit growth and its kin, weighted for the problem."""
    dimension = landscape.dimension
    is_promising = dimension <= _FEW and (landscape.D == 3 or landscape.N * dimension >= _GLASSY)
    growth = OrbitGrowth(prior=(10.0 if crystalline else 20.0) if is_promising else _RARE)
    inherited = InheritedGroup(prior=30.0 if crystalline and dimension <= _MANY else _RARE)
    return [growth, GrowAgain(), *([inherited] if constructions else [])]
