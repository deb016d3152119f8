"""What all solvers share: their interface, clock, budget and history."""
