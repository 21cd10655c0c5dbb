"""Describe each parameter's prior and its course through time."""
