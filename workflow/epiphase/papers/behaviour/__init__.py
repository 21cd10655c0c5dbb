"""Illustrate chapter 2 of the Italy thesis: caution, unequal activity, lockdowns and age."""
