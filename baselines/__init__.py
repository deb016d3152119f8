"""Solvers to compare gpkg with."""
