"""Every start and move for an alphabet."""

from gpkg._descent.landscape import Landscape
from gpkg._search.discrete.annealing import Cooling
from gpkg._search.discrete.orbits import AnnealOrbits, ChooseOrbits
from gpkg._search.discrete.respelling import RandomWords, Rechoose, Respell
from gpkg._search.operators.base import Move, Start


def discrete_portfolio(landscape: Landscape) -> list[Start | Move]:
    """The operators that support the problem. The first needs nothing, and never fails."""
    operators: list[Start | Move] = [
        # The opening jobs are all of the first, so it must not keep the others waiting.
        RandomWords(cooling=Cooling(sweeps=(4, 12), softness=(1.0, 1.5)), prior=0.1),
        RandomWords(),
        AnnealOrbits(is_linear=True, name="cosets of a linear code"),
        AnnealOrbits(is_linear=False, name="annealed orbits of words", prior=1.5),
        ChooseOrbits(is_linear=False, name="clique of orbits", prior=0.7),
        ChooseOrbits(is_linear=True, name="clique of cosets", prior=0.5),
        Respell(),
        Rechoose(prior=0.5),
    ]
    return [operator for operator in operators if operator.supports(landscape)]
