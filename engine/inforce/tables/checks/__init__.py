"""Checks on input rows: duplicates, unknown ids, gaps in a series, and rows longer than an interval."""
