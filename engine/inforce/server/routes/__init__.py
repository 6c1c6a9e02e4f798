"""A module for each group of routes. None imports the engine: each names a task, which a worker runs."""
