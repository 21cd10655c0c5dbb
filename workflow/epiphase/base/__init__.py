"""Provide the errors, names and file handling that every other package uses."""
