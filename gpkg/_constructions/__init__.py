"""Packings that algebra gives: families, operations on them, and the choice among them."""
