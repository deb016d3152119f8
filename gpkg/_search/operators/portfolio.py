"""Every start and move that the search chooses among."""

from gpkg._descent.landscape import Landscape
from gpkg._groups.clock_and_shift import clock_and_shift, weil
from gpkg._groups.cyclic import cyclic
from gpkg._groups.monomial import monomial
from gpkg._groups.reflection import reflection
from gpkg._search.operators.base import Move, Start
from gpkg._search.operators.basin_hopping import Walk
from gpkg._search.operators.harmonic import Harmonic
from gpkg._search.operators.other_size import OtherSize
from gpkg._search.operators.perturb import Shake
from gpkg._search.operators.projection import Projection
from gpkg._search.operators.refine import Refine
from gpkg._search.operators.relocate import Relocate
from gpkg._search.operators.restart import Restart
from gpkg._search.operators.symmetric import SameGroup, Symmetric


def roster(problem: Landscape) -> list[Start | Move]:
    """The tactics that serve the problem. The first needs nothing, and never fails."""
    tactics: list[Start | Move] = [
        Restart(),
        Symmetric("cyclic group", cyclic, prior=3.0),
        Symmetric("clock-and-shift group", clock_and_shift, prior=1.0),
        Symmetric("monomial group", monomial, prior=1.2),
        Symmetric("reflection group", reflection, prior=0.7),
        Symmetric("Weil group", weil, prior=0.2),
        Harmonic(),
        OtherSize("pack more and drop", +1, prior=0.6),
        OtherSize("pack fewer and fill", -1, prior=0.2),
        Projection(),
        Relocate(),
        Shake(),
        Refine(),
        Walk(),
        SameGroup(),
    ]
    return [tactic for tactic in tactics if tactic.serves(problem)]
