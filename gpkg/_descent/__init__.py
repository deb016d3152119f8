"""Local optimisation: descent on a smoothed maximum, and polishing."""
