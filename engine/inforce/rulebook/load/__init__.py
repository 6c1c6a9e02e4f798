"""Loading a rulebook: finding its YAML files, validating them against the schema, and building the model."""
