"""Finite groups of matrices."""
