"""The rulebook: its data model, loading from YAML, the timeline of versions, and each version's variables."""
