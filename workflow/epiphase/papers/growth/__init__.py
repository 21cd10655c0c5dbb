"""Reproduce Půlpán's sections 2 and 3: generations, curves through early counts, stability."""
