"""Reproduce Půlpán's Example 5: the hazard of recovery, from six patients' days of illness."""
