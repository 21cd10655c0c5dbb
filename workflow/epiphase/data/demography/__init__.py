"""Read populations, their ages and their contact matrices."""
