"""`inforce statements`: what each party is sent about a run, or about the adjustment between two runs."""
