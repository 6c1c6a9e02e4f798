"""Typesets formulas as mathematics."""
