"""File formats, as plain arrays and datasets."""
