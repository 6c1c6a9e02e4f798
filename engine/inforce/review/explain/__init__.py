"""`inforce explain`: traces one value of a run through its formulas down to the input rows."""
