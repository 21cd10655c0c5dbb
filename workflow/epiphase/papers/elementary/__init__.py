"""Solve Examples 1 to 9 of Prousková's thesis in closed form, by the solver and by Euler steps."""
