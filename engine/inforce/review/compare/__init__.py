"""`inforce compare`: the differences between two runs, or between a run and someone else's statement."""
