"""Formulas as SymPy expressions, and the only package that uses SymPy. Import it late: SymPy is slow to load."""
