"""Interventions: a target, an operation on it, and a schedule that says when the operation applies.

An intervention counts days from the start of a run, and knows nothing of which are past or future.
"""
