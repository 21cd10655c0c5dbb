"""Sections 1.4 and 1.7 of the thesis: quarantine, a pulse of vaccination, and Mexico in 2009."""
