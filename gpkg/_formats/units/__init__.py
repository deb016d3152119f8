"""One module for each file format. Each defines `FORMAT`, and imports slow libraries late."""
