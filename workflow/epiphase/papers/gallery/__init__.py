"""Run any model file from a given start, as a plain example. Adding one needs no Python."""
