"""Půlpán's sections 2 and 3: growth in generations, curves through early counts, stability."""
