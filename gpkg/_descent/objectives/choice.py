"""From a problem to its objective."""

from typing import TYPE_CHECKING

from gpkg._descent.objectives.base import Objective
from gpkg._descent.objectives.design import DesignObjective, HarmonicDesignObjective
from gpkg._descent.objectives.energy import EnergyObjective
from gpkg._descent.objectives.shells import ShellObjective
from gpkg._energies.design import Design
from gpkg._energies.harmonics import has_harmonics

if TYPE_CHECKING:
    from gpkg._descent.landscape import Landscape


def objective_of(landscape: "Landscape") -> Objective | None:
    """None stands for the minimum distance, which the landscape serves itself."""
    energy = landscape.problem.energy
    if isinstance(energy, Design):
        kind = HarmonicDesignObjective if has_harmonics(landscape.space) else DesignObjective
        return kind(landscape, energy)
    if energy is not None:
        return EnergyObjective(landscape, energy)
    return ShellObjective(landscape) if landscape.problem.shells else None
