"""The workbench and its HTTP API. `routes` take requests, and `tasks` do the work in other processes."""
