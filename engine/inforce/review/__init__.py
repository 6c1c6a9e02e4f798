"""What changed between two sets of rules, what it costs, and why a run's amounts are what they are."""
