"""The variables of one version: their parsed and type-checked formulas, dependencies and fingerprints."""
