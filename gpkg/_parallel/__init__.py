"""Running jobs on cores and on clusters."""
