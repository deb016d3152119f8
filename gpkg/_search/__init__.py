"""The global search behind `pack`."""
