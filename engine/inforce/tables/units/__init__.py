"""Recognises a unit in the text of a file. `cells` converts the numbers."""
