"""Estimate the reproduction number day by day, by a ratio of sums and by Cori's method."""
