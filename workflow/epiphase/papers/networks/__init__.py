"""Section 1.6 of the Italy thesis: the start of an epidemic on a network of contacts."""
