"""How much of the search goes to thermal motion. That depends on how glassy the problem is."""

from dataclasses import replace

from gpkg._descent.landscape import Landscape
from gpkg._search.operators.annealing import Annealing
from gpkg._search.operators.base import Move, Start
from gpkg._search.operators.simmering import Simmering
from gpkg._search.operators.symmetric_heat import (
    SymmetricAnnealing,
    SymmetricSimmering,
    order_weights,
)

# On a surface defects are local, and hops mend them. Only further degrees of freedom count.
_LOCAL_DIMENSION = 2
# From so many of those on, heat gains on hops, until its operators weigh so many times as much.
_FEW, _MOST_WEIGHT = 150, 3.5


def thermal_operators(landscape: Landscape, crystalline: bool) -> list[Start | Move]:
    """Annealing and simmering, with and without a symmetry, weighted for the problem."""
    freedom = landscape.size * (landscape.dimension - _LOCAL_DIMENSION)
    weight = 1.0 if crystalline else min(max(freedom / _FEW, 1), _MOST_WEIGHT)
    # Symmetric annealing gains little unless a small order divides the members, or nearly so.
    suited = SymmetricAnnealing.prior * sum(order_weights(landscape.N).values())
    usual: list[Start | Move] = [
        Annealing(),
        Simmering(),
        SymmetricAnnealing(prior=suited),
        SymmetricSimmering(),
    ]
    return [replace(op, prior=weight * op.prior, stamina=weight**2 * op.stamina) for op in usual]
