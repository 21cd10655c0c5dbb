"""Solve a model's equations with generated machine code, or simulate it stochastically."""
