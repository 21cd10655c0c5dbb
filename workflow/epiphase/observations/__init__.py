"""Say what is observed of an epidemic, and how each observation is distributed."""
