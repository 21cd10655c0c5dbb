"""Compare what the papers print with what the pipeline computes."""
