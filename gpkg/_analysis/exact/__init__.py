"""From a local optimum to the algebraic number that is its value."""
