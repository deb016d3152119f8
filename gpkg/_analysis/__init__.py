"""What can be said of a given packing."""
