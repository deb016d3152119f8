"""The search behind `pack`."""
