"""Energies: sums over the pairs of members, which a search may minimise."""
