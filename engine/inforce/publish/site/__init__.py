"""The rulebook's website, whose pages are generated from the YAML each time that MkDocs builds."""
