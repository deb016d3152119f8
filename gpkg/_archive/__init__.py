"""Many packings in one file."""
