"""Checks on input rows: duplicates, unknown ids, gaps in a series, and hourly files given for interval tables."""
