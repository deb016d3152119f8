"""A packing, its bounds and the record of how it was made."""
