"""Open a file of any supported format as a grid of cells."""
