"""Formula text to SymPy trees, and what can be known of a tree without data."""
