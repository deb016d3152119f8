"""The maps that carry a packing onto itself or onto another."""
