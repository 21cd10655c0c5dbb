"""Reproduce Čížek's chapter 4: the cheapest constant coverage, and the cheapest schedule."""
