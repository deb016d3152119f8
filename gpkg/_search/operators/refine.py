"""Try the many optima that lie close around one that is known precisely."""

import math
from dataclasses import dataclass, replace

from gpkg._descent.candidate import Candidate
from gpkg._descent.descent import descend
from gpkg._descent.pairs import largest_overlap
from gpkg._descent.polishing import polished
from gpkg._descent.scales import resolution
from gpkg._descent.schedule import Schedule
from gpkg._search.operators.attempt import Attempt
from gpkg._search.operators.base import Move
from gpkg._search.operators.perturb import perturbed
from gpkg._search.operators.relocate import relocated

# A quick descent sets most tries aside, and a patient one decides.
_QUICK = Schedule(math.nan, tolerance=1e-4)
_PATIENT = Schedule(math.nan, final_smoothing=1e-6, tolerance=1e-7, most_steps=10**4)
# An optimum is known precisely once its largest overlap is this near to its estimate.
_PRECISE = 5e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class Refine(Move):
    """They merge on any soft energy, and differ by less than a usual descent can tell."""

    name: str = "refine"
    prior: float = 16.0
    stamina: float = 30.0
    # What it can gain is too little to bring any other to the lead.
    leaders: int | None = 1
    suits_haste = False
    is_meticulous = True
    # Most tries perturb all members, by about this share of the minimum distance.
    relocating_chance: float = 0.1
    strengths: tuple[float, float] = (0.2, 0.7)
    # The rest are shares of the resolution. The first stage is already sharp.
    smoothing: tuple[float, float] = (1e-4, 1e-2)
    patient_smoothing: float = 1e-4
    # The error of a usual estimate, and the least gain that counts.
    doubt: float = 5e-5
    gain: float = 5e-9

    def accepts(self, parent: Candidate) -> bool:
        return parent.largest - parent.estimate < _PRECISE

    def run(self, attempt: Attempt, parent: Candidate) -> Candidate | None:
        landscape, budget, largest = attempt.landscape, attempt.budget, parent.largest
        scale = resolution(landscape, largest)
        if attempt.rng.random() < self.relocating_chance:
            points = relocated(attempt, parent.points)
        else:
            strength = attempt.log_uniform(*self.strengths)
            points = perturbed(attempt, parent.points, largest, strength)
        estimate, first = largest, attempt.log_uniform(*self.smoothing)
        for schedule, smoothing, cutoff in (
            (_QUICK, first, largest + self.doubt * scale),
            (_PATIENT, min(first, self.patient_smoothing), largest - self.gain * scale),
        ):
            smoothing *= scale
            schedule = replace(schedule, threshold=estimate - smoothing, smoothing=smoothing)
            estimate = descend(landscape, points, schedule, budget, cutoff)
            if estimate > cutoff:
                return None
        budget.spend(landscape.costs.scan)
        largest = largest_overlap(landscape, points, estimate)
        child = replace(parent, points=points, estimate=estimate, largest=largest, polished=False)
        # Until it is polished, its largest overlap hides what it has gained.
        return polished(landscape, child, budget)


@dataclass(frozen=True, eq=False, kw_only=True)
class Nudge(Refine):
    """The nearest of them differ in a contact or two, and lead the search nowhere else."""

    name: str = "nudge"
    prior: float = 80.0
    stamina: float = 20.0
    begins: float = 0.65
    relocating_chance: float = 0.0
    # Optima 1e-8 apart merge under any more smoothing than the least of this.
    strengths: tuple[float, float] = (0.005, 0.15)
    smoothing: tuple[float, float] = (3e-7, 1e-4)
