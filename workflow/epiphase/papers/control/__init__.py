"""Reproduce sections 1.4 and 1.7 of the Italy thesis: quarantine, vaccination, Mexico in 2009."""
