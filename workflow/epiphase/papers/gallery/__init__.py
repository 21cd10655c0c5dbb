"""Plain examples: any model file, run from a start. Adding one needs no Python."""
