"""The kinds of start and move that the search chooses among."""
