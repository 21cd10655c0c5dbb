"""Compute results that need no data: final sizes, branching and renewal processes, and chaos."""
