INHERIT: engine/inforce/publish/templates/site/theme.yml
site_name: inforce
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/reference.py]
validation: {anchors: warn, omitted_files: warn}
plugins:
  - search
  - inforce: {rulebook: ., under: Rulebook}
  - offline
nav:
  - Manual:
      - index.md
      - workbench.md
      - author.md
      - analyst.md
      - reviewer.md
      - rule-format.md
      - formulas.md
      - calendars.md
      - recipes.md
      - meaning.md
      - data.md
      - mapping.md
      - ieso-reports.md
      - runs.md
      - python.md
      - speed.md
      - architecture.md
  - Reference:
      - reference/commands.md
      - reference/fields.md
      - reference/diagnostics.md
