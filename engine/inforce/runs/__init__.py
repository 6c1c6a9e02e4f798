"""Settlement runs: calculating a span of days, and saving, reopening and verifying the run's folder."""
