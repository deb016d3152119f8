"""Pictures, with Matplotlib. Each function draws on `ax`, or on a new figure, and returns it."""

from gpkg._plot_members import distances, gram, sphere
from gpkg._plot_progress import comparison, convergence
from gpkg._plot_table import diameters

__all__ = ["comparison", "convergence", "diameters", "distances", "gram", "sphere"]
