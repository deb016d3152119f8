"""Objectives other than the minimum distance, in the form that the search takes."""
