"""Variables that hold an id, a category or a date, grouping by one, `given` and `at_start`, on invented data."""

import json

import polars as pl
import pytest
from evaluating import frame, nonzero, values
from helpers import inforce, write_files

from inforce import InforceError, Rulebook

MANIFEST = """
format: 2
title: An invented market
start: 2027-01-01
calendar: {zone: Europe/Copenhagen, interval_minutes: 30}
units: {kW: base, kWh: kW*h}
dimensions:
  point: {listed_in: points}
  supplier: {}
  size: {choices: [small, large]}
tables:
  points:
    keys: [point]
    columns: {parent: {dimension: point}, opened: {type: date}, kind: {choices: [home, shop]}}
  contracts: {keys: [hour, point], columns: {supplier: {dimension: supplier}}}
  meter: {keys: [hour, point], columns: {energy: {unit: kWh, decimals: 0, absent: zero}}}
  prices: {keys: [point], columns: {price: {unit: 1, decimals: 0, absent: error}}}
"""
DAY = "2027-10-31"
# B follows A, which changes supplier at the second 02:00. Each point uses 1, 2 or 4 kWh in each of 25 hours.
DATA = {
    "points": frame(
        "point parent opened kind",
        [("A", "A", "2020-03-01", "home"), ("B", "A", "2027-10-01", "shop"), ("C", "C", "2026-12-31", "shop")],
    ),
    "contracts": frame(
        "date hour point supplier",
        [(DAY, hour, point, "S1" if point == "A" and hour < 4 else "S2") for hour in range(1, 26) for point in "AC"],
    ),
    "meter": frame(
        "date hour point energy",
        [(DAY, hour, point, 2 ** "ABC".index(point)) for hour in range(1, 26) for point in "ABC"],
    ),
    "prices": frame("point price", [("A", 5)]),
}
NAMED = {
    "supplier_of": {
        "per": ["point", "hour"],
        "dimension": "supplier",
        "formula": "contracts.supplier[point = points.parent]",
    },
    "size_of": {"per": ["point", "hour"], "dimension": "size", "formula": 'if(meter.energy > 1, "large", "small")'},
    "band": {"per": ["point"], "choices": ["old", "new"], "formula": 'if(year(due) > 2026, "new", "old")'},
    "due": {"per": ["point"], "type": "date", "formula": "points.opened + 1"},
}


def rules(folder, per, formula, unit="kWh", **named):
    defines = {**NAMED, "x": {"per": per.split(), "unit": unit, "output": "figure", "formula": formula}, **named}
    provisions = [{"id": "p", "section": "s.1", "title": "A rule", "defines": defines}]
    files = {"rules/rulebook.yaml": MANIFEST, "rules/rules.yaml": json.dumps({"provisions": provisions}, indent=1)}
    return write_files(folder / "book", files)


@pytest.mark.parametrize(
    ("per", "formula", "expected"),
    [
        ("supplier date", "sum(meter.energy, over = [point, hour], by = supplier_of)", {"S1": 9, "S2": 166}),
        (
            "supplier size date",
            "sum(meter.energy, over = [point, hour], by = [supplier_of, size_of])",
            {"S1 small": 3, "S1 large": 6, "S2 small": 22, "S2 large": 144},
        ),
        ("supplier date", "max(meter.energy, over = [point, hour], by = supplier_of)", {"S1": 2, "S2": 4}),
        ("point date", "sum(meter.energy, over = [point, hour], by = points.parent)", {"A": 75, "C": 100}),
        (
            "supplier date",
            'sum(meter.energy, over = [point, hour], by = supplier_of, where = band == "new")',
            {"S1": 6, "S2": 144},
        ),
        (
            "supplier date",
            "sum(sum(meter.energy, over = hour), over = point, by = at_start(supplier_of))",
            {"S1": 75, "S2": 100},
        ),
        ("point date", "at_start(meter.energy * hour_of_day(hour))", {"A": 1, "B": 2, "C": 4}),
        ("point date", 'if(at_start(supplier_of == "S1"), 7, 0)', {"A": 7, "B": 7}),
        ("point date", "if(given(prices.price), prices.price, -1)", {"A": 5, "B": -1, "C": -1}),
        ("point date", "if(given(prices.price[point = points.parent]), 1, 0)", {"A": 1, "B": 1}),
    ],
)
def test_values_and_their_explanations(tmp_path, per, formula, expected):
    folder = rules(tmp_path, per, formula, unit="1" if "prices" in formula else "kWh")
    book, keys = Rulebook(folder), per.split()[:-1]
    assert [own.message for own in book.check() if own.severity == "error"] == []
    assert nonzero(values(book.settle(DATA, DAY), "x", " ".join(keys))) == expected
    write_files(tmp_path / "data", {f"{name}.csv": rows.write_csv() for name, rows in DATA.items()})
    run = tmp_path / "run"
    assert inforce("settle", tmp_path / "data", "--period", DAY, "--rulebook", folder, "--out", run).code == 0
    ids, value = next(iter(expected.items()))
    shown = inforce("explain", run, "x", *map("{}={}".format, keys, ids.split()), f"date={DAY}")
    assert f"= {value}" in shown.out.splitlines()[0]
    assert "by = supplier_of" not in formula or "supplier_of [point B" in shown.out


@pytest.mark.parametrize(
    ("formula", "named", "message"),
    [
        ("sum(meter.energy, over = [point, hour], by = band)", {}, "does not hold the ids of a dimension"),
        ("sum(meter.energy, over = [point, hour], by = [supplier_of, supplier_of])", {}, "by supplier twice"),
        ("if(given(meter.energy), 1, 0)", {}, "always has a value"),
        ("if(given(points), 1, 0)", {}, "takes a table's column"),
        ("1", {"y": {"per": ["point"], "dimension": "supplier", "formula": "points.parent"}}, "ids of supplier"),
        ("1", {"y": {"per": ["point"], "choices": ["home"], "formula": "points.kind"}}, "'shop' is not a possible"),
        ("1", {"y": {"per": ["point"], "dimension": "size", "formula": '"tiny"'}}, "'tiny' is not a possible"),
        ("1", {"y": {"per": ["point"], "dimension": "nothing", "formula": '"a"'}}, "is not a dimension"),
        ("1", {"y": {"per": ["point"], "unit": "kWh", "formula": "at_start(meter.energy)"}}, "no hour, date or period"),
        ("1", {"y": {"per": ["date"], "type": "date", "output": "figure", "formula": "date"}}, "not a number"),
    ],
)
def test_mistakes_are_found(tmp_path, formula, named, message):
    found = Rulebook(rules(tmp_path, "supplier date", formula, **named)).check()
    assert any(message in own.message for own in found if own.severity == "error")


def test_a_row_with_no_group_is_refused(tmp_path):
    book = Rulebook(rules(tmp_path, "supplier date", "sum(meter.energy, over = [point, hour], by = supplier_of)"))
    with pytest.raises(InforceError, match="contracts"):
        book.settle({**DATA, "contracts": DATA["contracts"].head(-1)}, DAY)


@pytest.mark.parametrize("by", ["owner", 'if(points.kind == "home", points.parent, "D")'])
def test_a_group_that_the_register_lacks_is_refused(tmp_path, by):
    owner = {"per": ["point"], "dimension": "point", "formula": 'if(points.kind == "home", points.parent, "D")'}
    book = Rulebook(rules(tmp_path, "point date", f"sum(meter.energy, over = [point, hour], by = {by})", owner=owner))
    with pytest.raises(InforceError, match="points has no point 'D'"):
        book.settle(DATA, DAY)


def test_a_parent_that_the_register_lacks_is_refused(tmp_path):
    book = Rulebook(rules(tmp_path, "point date", "sum(meter.energy, over = [point, hour], by = points.parent)"))
    with pytest.raises(InforceError, match="parent 'Z' is not in points"):
        book.settle({**DATA, "points": DATA["points"].with_columns(parent=pl.lit("Z"))}, DAY)


def test_a_variable_that_is_no_number_is_explained_and_not_settled(tmp_path):
    folder, run = rules(tmp_path, "point date", "if(date > due, 1, 0)"), tmp_path / "run"
    write_files(tmp_path / "data", {f"{name}.csv": rows.write_csv() for name, rows in DATA.items()})
    settle = "settle", tmp_path / "data", "--period", DAY, "--rulebook", folder, "--out", run
    assert "not a number" in inforce(*settle, "--only", "supplier_of").err
    inforce(*settle)
    assert "= 2027-01-01" in inforce("explain", run, "due", "point=C").out
