"""Figures of a study. They draw result tables, and compute nothing."""
