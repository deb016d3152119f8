"""What is asked and what is found: `Problem`, `Packing`, and new packings from old."""
