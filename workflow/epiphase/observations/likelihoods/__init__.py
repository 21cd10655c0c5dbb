"""How reported counts stray from the model. docs/reference/estimate.md has the formulas."""
