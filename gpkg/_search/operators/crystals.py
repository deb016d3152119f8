"""How much of the search goes to constructions. That depends on how often they win."""

from gpkg._descent.landscape import Landscape
from gpkg._geometry.spaces import Grassmannian
from gpkg._search.operators.base import Move, Start
from gpkg._search.operators.layering import is_plain_sphere
from gpkg._search.operators.regrow import Regrow
from gpkg._search.operators.structured import Rebuild, Structured

# With fewer degrees of freedom, a member finds its place from a random start nearly always.
_FEW = 4
# On spheres of at least this dimension nearly all good packings are pieces of exceptional codes.
_MANY = 6
# From this dimension on, the best lines often are.
_HIGH_FOR_LINES = 11
_RARE, _FREQUENT = Structured(prior=0.6), Structured(prior=12.0, stamina=8.0)
_LEADING = Structured(prior=25.0, stamina=6.0, head_start=3.0)


def leading_operators() -> list[Start | Move]:
    """Where constructions mostly win, the operators that should open the search."""
    return [_LEADING, Rebuild(), Regrow()]


def occasional_construction(landscape: Landscape) -> Start:
    """Elsewhere, constructions as one start among many."""
    space = landscape.space
    if isinstance(space, Grassmannian) and space.K == 1 and space.d >= _HIGH_FOR_LINES:
        return _FREQUENT
    return _RARE if landscape.dimension < _FEW else Structured()


def is_crystalline(landscape: Landscape) -> bool:
    """Whether constructions mostly win."""
    is_high = is_plain_sphere(landscape) and landscape.dimension >= _MANY
    return is_high and Structured().supports(landscape)
