"""What the workers run. A task takes the folders, a request and a way to report progress, and returns JSON."""
