"""An invented rulebook on Copenhagen's clock, whose tables and formulas each test writes."""

from fractions import Fraction

import pytest
from books import as_yaml
from helpers import write_files

from inforce import InforceError, Rulebook

ZERO = {"unit": "1", "decimals": "2", "absent": "zero"}
NEEDED = ZERO | {"absent": "error"}
LATEST = ZERO | {"absent": "latest"}


def rules(folder, tables, dimensions=None, provision=None, **formulas):
    """Each formula is written as 'keys: formula'."""
    manifest = {
        "format": "2",
        "title": "Invented contracts",
        "start": "2023-01-01",
        "calendar": {"interval_minutes": "15", "zone": "Europe/Copenhagen"},
        "dimensions": {"point": {}, "supplier": {}} | (dimensions or {}),
        "tables": tables,
    }
    parts = {name: text.partition(": ") for name, text in formulas.items()}
    defines = {name: {"per": keys.split(), "unit": "1", "formula": text} for name, (keys, _, text) in parts.items()}
    written = {"id": "rule", "section": "s.1", "title": "A rule", "defines": defines, **(provision or {})}
    files = {"rules/rulebook.yaml": as_yaml(manifest), "rules/rules.yaml": as_yaml({"provisions": [written]})}
    return Rulebook(write_files(folder, files))


def data(folder, **files):
    return write_files(folder / "data", {f"{name}.csv": text for name, text in files.items()})


def found(run, name="x"):
    """The values that are not zero, by their time and keys."""
    result = run.results[name]
    keys = sorted(result.columns[:-2], key=lambda key: key not in ("date", "period"))
    pairs = ((" ".join(str(row[key]) for key in keys), Fraction(row["value"])) for row in result.rows(named=True))
    return {key: value for key, value in pairs if value}


def faults(action, *arguments, **options):
    with pytest.raises(InforceError) as caught:
        action(*arguments, **options)
    return caught.value.diagnostics
