"""Run a fitted epidemic again or onward, as it is or under interventions."""
