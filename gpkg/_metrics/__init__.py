"""Distances between members."""
