"""Sweeps over tables of problems, and comparisons of solvers."""
