"""Parsing the cells of an input table: numbers, decimal commas, dates, hours and ids."""
