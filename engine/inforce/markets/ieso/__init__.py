"""Reads the public reports of IESO, the operator of Ontario's electricity market."""
