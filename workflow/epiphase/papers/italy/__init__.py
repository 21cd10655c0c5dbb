"""Reproduce chapter 3 of the Italy thesis: its calibration and its counterfactuals."""
