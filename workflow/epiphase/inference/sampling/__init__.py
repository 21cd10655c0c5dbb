"""Draws from the posterior, and whether they can be trusted."""
