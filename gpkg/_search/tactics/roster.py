"""Every start and move that the search chooses among."""

from gpkg._search.groups.clock_and_shift import clock_and_shift, weil
from gpkg._search.groups.cyclic import cyclic
from gpkg._search.groups.monomial import monomial
from gpkg._search.groups.reflection import reflection
from gpkg._search.problem import Problem
from gpkg._search.tactics.base import Move, Start
from gpkg._search.tactics.harmonic import Harmonic
from gpkg._search.tactics.other_size import OtherSize
from gpkg._search.tactics.projection import Projection
from gpkg._search.tactics.refine import Refine
from gpkg._search.tactics.relocate import Relocate
from gpkg._search.tactics.restart import Restart
from gpkg._search.tactics.shake import Shake
from gpkg._search.tactics.symmetric import SameGroup, Symmetric
from gpkg._search.tactics.walk import Walk


def roster(problem: Problem) -> list[Start | Move]:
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
