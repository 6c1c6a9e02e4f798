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
      - terms.md
      - markets.md
      - workbench.md
      - Authors:
          - author.md
          - check.md
      - Analysts:
          - analyst.md
          - explain.md
          - compare.md
          - statements.md
          - runs.md
          - scenarios.md
      - Reviewers:
          - reviewer.md
          - verdicts.md
          - impact.md
      - Rules:
          - rule-format.md
          - amendments.md
          - tables.md
          - formulas.md
          - calendars.md
          - windows.md
          - balances.md
          - equations.md
          - recipes.md
          - meaning.md
      - Data:
          - data.md
          - mapping.md
          - ieso-reports.md
      - Systems:
          - python.md
          - http-api.md
          - cluster.md
          - speed.md
          - upgrading.md
      - Developers:
          - architecture.md
          - contributing.md
  - Reference:
      - reference/commands.md
      - reference/fields.md
      - reference/diagnostics.md
