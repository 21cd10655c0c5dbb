"""The reproduction number day by day: the ratio of 7-day sums, beside Cori's estimate."""
