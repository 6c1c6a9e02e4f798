"""Each function of the language has its type rule, evaluation, typesetting, SymPy form, reference and manual entry."""

from fractions import Fraction

import pytest
import yaml
from evaluating import MANIFEST, MONTH, per, rulebook, tables, values
from goldens import golden
from helpers import ROOT
from laws import functions as reference
from laws.reference import Reference
from symbolic import Evaluator
from typeset import analysis, plain

from inforce.formula.functions import FUNCTIONS
from inforce.publish.math.equations import of_variable

DATA = tables(fees="A 1", sales="A 1, B 2, C 7, 2021-01 A 10", hourly="2021-02-06 18 A 1")
IN_ORDER = "over = shop, order = descending(sales.n)"
# A formula per period that uses the function, and its value in February 2021 on DATA.
SAMPLES = {
    "if": ("if(rate > 1, 3, 4)", 3),
    "min": ("min(rate, 1)", 1),
    "max": ("max(sales.n, over = shop)", 7),
    "abs": ("abs(-rate)", 2),
    "floor": ("floor(rate / 3)", 0),
    "round": ("round(rate / 3, 0.01)", "0.67"),
    "sum": ("sum(sales.n, over = shop)", 10),
    "mean": ("mean(sales.n, over = shop)", "10/3"),
    "count": ("count(sales.n > 1, over = shop)", 2),
    "percentile": ("percentile(ascending(sales.n), 50%, over = shop)", 2),
    "marginal": ("marginal(sum(sales.n, over = shop), scale.n)", 64),
    "listed": ("count(listed(sales), over = shop)", 3),
    "given": ("count(given(fees.n), over = shop, where = listed(sales))", 1),
    "at_start": ("at_start(day_of_week(date) + hour_of_day(hour))", 2),
    "previous": ("sum(previous(sales.n), over = shop)", 10),
    "running_total": (f"sum(running_total(sales.n, {IN_ORDER}), over = shop)", 26),
    "increment": (f"sum(increment(sales.n, {IN_ORDER}), over = shop)", 1),
    "apportion": (f"max(apportion(4, by = sales.n, step = 1, {IN_ORDER}), over = shop)", 3),
    "ascending": ("percentile(ascending(sales.n), 0, over = shop)", 1),
    "descending": ("percentile(descending(sales.n), 0, over = shop)", 7),
    "duration": ("duration(period) / duration(date)", 28),
    "interval_of_hour": ("sum(hourly.n * interval_of_hour(interval), over = [shop, interval])", 3),
    "interval_of_day": ("count(interval_of_day(interval) == 3, over = interval)", 28),
    "hour_of_day": ("sum(hourly.n * hour_of_day(hour), over = [shop, hour])", 18),
    "day_of_week": ("sum(hourly.n * day_of_week(date), over = [shop, hour])", 6),
    "month_of_year": ("month_of_year(period)", 2),
    "rank": ("sum(sales.n * rank(descending(sales.n), over = shop), over = shop)", 14),
    "outer": ("sum(count(sales.n > outer(sales.n), over = shop), over = shop)", 3),
    "year": ("year(first_day(period))", 2021),
    "month": ("month(first_day(period) - 1)", 1),
    "day_of_month": ("day_of_month(last_day(period))", 28),
    "first_day": ("first_day(period) - 2021-01-01", 31),
    "last_day": ("last_day(period - 1) - 2021-01-01", 30),
    "add_days": ("day_of_month(add_days(last_day(period), 6, where = day_of_week(date) <= 5))", 8),
    "add_months": ("day_of_month(add_months(2024-01-31, 1))", 29),
    "whole_years": ("whole_years(2000-02-29, last_day(period))", 20),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_is_whole(name):
    assert name in SAMPLES, "Add a formula that uses it to SAMPLES."
    assert name in reference.FUNCTIONS, "Add it to FUNCTIONS in tests/laws/functions.py."
    formula, expected = SAMPLES[name]
    assert f"{name}(" in formula
    change = {"amend": "p1", "based_on": "baseline", "defines": {"x": {"formula": f"{formula} + 1"}}}
    book = rulebook({"x": per("period", formula)}, changes=[change], effective="2022-01-01")
    assert [own.message for own in book.check() if own.severity == "error"] == []
    assert values(book.settle(DATA, MONTH, only="x"), "x") == {"": Fraction(expected)}
    assert "equivalent" not in str(book.diff("A1").as_json()).lower()
    signs = {"abs": "|", "floor": "⌊", "sum": "∑", "previous": "period − 1", "listed": "has a row", "outer": "shop′"}
    assert signs.get(name, name.replace("_", " ")) in plain(of_variable(analysis(book), "x").right)
    assert symbolic_value(book, formula) == Fraction(expected), "Give it a SymPy form in algebra/expressions.py."


def symbolic_value(book, formula):
    rules = [{"id": "p1", "defines": {"x": per("period", formula)}}]
    rows = {name: frame.to_dicts() for name, frame in DATA.items()}
    manifest = yaml.safe_load(MANIFEST) | {"start": "2020-01-01"}
    inputs = Reference(manifest, rules, [], rows)
    evaluator = Evaluator(inputs, book._book.calendar)
    return evaluator.result(book.version(f"{MONTH}-01").formula("x"), "x", inputs.calendar.parse(MONTH), [])


def test_the_manual_lists_every_function():
    page = ROOT / "docs/formulas.md"
    rows = "".join(f"| `{function.usage}` | {function.meaning} |\n" for function in FUNCTIONS.values())
    before, heading, rest = page.read_text(encoding="utf-8").partition("| Function | Gives |\n|---|---|\n")
    assert heading
    golden(page, before + heading + rows + rest[rest.index("\n\n") + 1 :])
