"""The commands that review rules and runs: diff, impact, compare and explain."""
