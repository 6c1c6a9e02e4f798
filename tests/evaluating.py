"""A tiny invented rulebook whose variables each test writes, and results as plain dictionaries."""

import json
import tempfile
from fractions import Fraction
from pathlib import Path

import polars as pl
import pytest
from helpers import write_files
from hypothesis import HealthCheck, settings

from inforce import InforceError, Rulebook

MANIFEST = """
format: 1
title: An invented market
start: 2020-01-01
calendar: {interval_minutes: 30}
dimensions:
  shop: {}
  owner: {same_as: shop}
  town: {}
  tier: {unit: 1, decimals: 1}
parameters:
  rate: {unit: 1, value: 2}
tables:
  shops: {keys: [shop], columns: {town: {dimension: town}}}
  sales: {keys: [period, shop], columns: {n: &zero {unit: 1, decimals: 3, absent: zero}}}
  returns: {keys: [period, shop], columns: {n: *zero}}
  stock: {keys: [period, shop, town], columns: {n: *zero}}
  fees: {keys: [period, shop], columns: {n: &needed {unit: 1, decimals: 3, absent: error}}}
  taxes: {keys: [period, town], columns: {n: *needed}}
  pots: {keys: [period], columns: {n: *zero}}
  steps: {keys: [period, shop, tier], columns: {n: *zero}}
  daily: {keys: [date, shop], columns: {n: *zero}}
  hourly: {keys: [hour, shop], columns: {n: *zero}}
  prices: {keys: [interval], columns: {n: *needed}}
  scale: {keys: [tier], columns: {n: *needed}, rows: "tier,n\\n0,1\\n4,10"}
  position: {keys: [period, shop], columns: {n: *zero}}
"""
HEADINGS = {
    "shops": "shop town",
    "stock": "period shop town n",
    "taxes": "period town n",
    "pots": "period n",
    "steps": "period shop tier n",
    "daily": "date shop n",
    "hourly": "date hour shop n",
    "prices": "date hour interval n",
} | dict.fromkeys(["sales", "returns", "fees", "position"], "period shop n")
MONTH = "2021-02"


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )


def per(keys, formula=None, **fields):
    """A variable's definition."""
    return {"per": keys.split(), "unit": "1", **({"formula": formula} if formula else {}), **fields}


def rulebook(*provisions, changes=None, effective=None, checks=None):
    """Each provision is a mapping of definitions. They get the ids p1, p2, ... and the sections s.1, s.2, ..."""
    written = [
        {"id": f"p{number}", "section": f"s.{number}", "title": "A rule", "defines": defines}
        for number, defines in enumerate(provisions, 1)
    ]
    if checks:
        written[0]["checks"] = checks
    files = {"rules/rulebook.yaml": MANIFEST, "rules/rules.yaml": json.dumps({"provisions": written}, indent=1)}
    if changes:
        amendment = {"id": "A1", "title": "A change", "status": "approved", "effective": effective, "changes": changes}
        files["amendments/A1.yaml"] = json.dumps(amendment, indent=1)
    with tempfile.TemporaryDirectory() as folder:
        return Rulebook(write_files(Path(folder), files))


def frame(headings, rows):
    schema = dict.fromkeys(headings.split(), pl.String)
    return pl.DataFrame([[str(cell) for cell in row] for row in rows], schema=schema, orient="row")


def tables(**texts):
    """Rows are separated by commas and cells by spaces. A row that leaves out its period is in MONTH."""
    found = {}
    for name, text in texts.items():
        rows = [row.split() for row in text.split(",") if row.strip()]
        width = len(HEADINGS[name].split())
        found[name] = frame(HEADINGS[name], [row if len(row) == width else [MONTH, *row] for row in rows])
    return found


def values(run, name, keys=None):
    """Exact values by their keys, joined with spaces. The period is left out unless `keys` names it."""
    result = run.results[name]
    keys = [key for key in result.columns[:-2] if key != "period"] if keys is None else keys.split()
    rows = result.rows(named=True)
    found = {" ".join(str(row[key]) for key in keys): Fraction(row["value"]) for row in rows}
    assert len(found) == len(rows)
    return found


def nonzero(found):
    return {key: value for key, value in found.items() if value}


def refusals(book, data, period=MONTH, only="x"):
    with pytest.raises(InforceError) as caught:
        book.settle(data, period, only=only)
    return [(fault.code, fault.message) for fault in caught.value.diagnostics]
