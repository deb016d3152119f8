"""The start from random words, and the moves that change a candidate's words."""

from dataclasses import dataclass, replace

from gpkg._descent.candidate import Candidate
from gpkg._groups.word_groups import trivial_group
from gpkg._search.discrete.annealing import Cooling, annealed
from gpkg._search.discrete.candidates import TIE, alphabet_of, completed, measured, words_of
from gpkg._search.discrete.choosing import chosen_words
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Move, Start
from gpkg._types import Array

_FROM_MELTED = Cooling()
_FROM_WARM = Cooling(acceptance=(0.004, 0.06), sweeps=(50, 2000), softness=(0.15, 1.0))
# Cool and short: it mends the worst pairs, and keeps any structure.
_MENDING = Cooling(acceptance=(0.002, 0.01), sweeps=(24, 100), softness=(0.15, 0.6))


def mended(attempt: Attempt, words: Array, origin: str) -> Candidate:
    """The candidate from any number of words, after a few changes to them if those help."""
    given = measured(attempt, words, origin)
    if given.largest <= attempt.landscape.goal or attempt.budget.left <= 0:
        return given
    attempt = replace(attempt, best=given.estimate)
    words = annealed(attempt, words_of(attempt.landscape, given.points), _MENDING)
    return min(given, measured(attempt, words, origin), key=lambda c: (c.largest, c.estimate))


@dataclass(frozen=True, eq=False, kw_only=True)
class RandomWords(Start):
    name: str = "random words"
    is_patient = True
    cooling: Cooling = _FROM_MELTED

    def run(self, attempt: Attempt) -> Candidate:
        words = completed(attempt, alphabet_of(attempt.landscape).vocabulary.drawn(0, attempt.rng))
        return measured(attempt, annealed(attempt, words, self.cooling), self.name)


@dataclass(frozen=True, eq=False, kw_only=True)
class Respell(Move):
    """Warms a candidate, less than would melt it, and cools it again."""

    name: str = "respell"
    cooling: Cooling = _FROM_WARM

    def run(self, attempt: Attempt, parent: Candidate) -> Candidate:
        words = words_of(attempt.landscape, parent.points)
        return measured(attempt, annealed(attempt, words, self.cooling), parent.origin)


@dataclass(frozen=True, eq=False, kw_only=True)
class Rechoose(Move):
    """Keeps a part of a candidate, and chooses the rest among all that fits with that part."""

    name: str = "rechoose"

    def run(self, attempt: Attempt, parent: Candidate) -> Candidate | None:
        landscape = attempt.landscape
        own = attempt.rng.permutation(words_of(landscape, parent.points))
        words = chosen_words(attempt, own, trivial_group(landscape.space.d), parent.largest - TIE)
        return None if words is None else measured(attempt, words, parent.origin)
