"""Solvers to compare gpkg with. gpkg finds them through the entry-point group `gpkg.solvers`."""

from gpkg_baselines._random import RandomSolver
from gpkg_baselines._riemannian import RiemannianSolver

__all__ = ["RandomSolver", "RiemannianSolver"]
