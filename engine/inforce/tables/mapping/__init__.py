"""Mapping files, which say how to read files that are laid out in their own way."""
