"""Reproduce section 3.1 of the Italy thesis: what R0 depends on, and whether there is chaos."""
