"""The starts and moves that the search chooses among."""
