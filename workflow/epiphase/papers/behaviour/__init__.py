"""Chapter 2 of the thesis: illustrations of caution, unequal activity, lockdowns and age."""
