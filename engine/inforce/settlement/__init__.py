"""Formulas to Polars plans; periods, results and run folders."""
