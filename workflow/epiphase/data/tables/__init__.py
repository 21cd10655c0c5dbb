"""Find the area, the date and the value of each cell in a user's table."""
