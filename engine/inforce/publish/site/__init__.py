"""The rulebook as a site: pages made from the YAML each time that MkDocs builds."""
