"""The spaces in which we pack, and the angles between their members."""
