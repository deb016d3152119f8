"""Upper bounds on the minimum distance."""
