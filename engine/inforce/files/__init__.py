"""Writing files atomically, and detecting the encoding of text files."""
