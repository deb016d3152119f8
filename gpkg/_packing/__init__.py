"""What is asked and what is found: `Landscape`, `Packing`, and new packings from old."""
