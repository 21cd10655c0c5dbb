"""Reproduce section 1.6 of the Italy thesis: an epidemic's start on a network of contacts."""
