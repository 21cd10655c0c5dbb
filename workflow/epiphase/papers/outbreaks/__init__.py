"""Reproduce section 3.5 of Prousková's thesis: plague in Eyam and Bombay, and flu in a school."""
