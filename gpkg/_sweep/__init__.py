"""Tables of problems, and the archives that hold their results."""
