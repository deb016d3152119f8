"""Pictures, with Matplotlib. Each function draws on `ax`, or on a new figure, and returns it."""

from gpkg._plots.members import distances, gram, sphere
from gpkg._plots.progress import comparison, convergence
from gpkg._plots.table import diameters

__all__ = ["comparison", "convergence", "diameters", "distances", "gram", "sphere"]
