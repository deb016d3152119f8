"""From the arrays in a file to members of a space: one reading, or an error with the remedy."""
