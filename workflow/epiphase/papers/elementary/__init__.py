"""Examples 1 to 9 of Prousková's thesis, each in closed form, by the solver and by Euler steps."""
