"""`inforce impact`: who gains and who loses when the same data is settled under a scenario."""
