"""The second-order finish of a design in R^3: Levenberg and Marquardt's method on its harmonics."""

from typing import TYPE_CHECKING

import numpy as np
import scipy.linalg

from gpkg._energies.harmonics import Harmonics
from gpkg._solvers.budget import Budget
from gpkg._types import Array

if TYPE_CHECKING:
    from gpkg._descent.landscape import Landscape

# A larger Jacobian would take too much memory.
_MOST_ENTRIES = 5 * 10**7
_MOST_STEPS = 200
# A residual this small is rounding, for each unit of the root of the number of harmonics.
_ROUNDING = 1e-15


def gauss_newton(
    landscape: "Landscape", harmonics: Harmonics, points: Array, budget: Budget
) -> bool:
    return False
