"""Turns IESO's public reports into the tables of the Ontario rulebook. No other Python names a market."""
