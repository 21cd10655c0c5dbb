"""How reported counts stray from the model. docs/estimate.md has the formulas."""
