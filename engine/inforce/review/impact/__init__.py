"""`inforce impact`: who gains and who loses when the same data is settled with an amendment or under a scenario."""
