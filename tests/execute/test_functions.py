"""Each function of the language, on a few rows."""

from fractions import Fraction

import pytest
from evaluating import MONTH, frame, nonzero, per, refusals, rulebook, tables, values

DATA = tables(
    shops="A N, B N, C S",
    sales="A 1, B 2, C 7, 2021-01 A 10, 2020-12 B 100",
    returns="A 1, D 4",
    fees="A 5, B 3",
    taxes="N 2, S 3",
    pots="1",
    steps="A 1.5 10, A 2.5 4, B 1.5 3",
    daily="2021-01-31 A 9, 2021-02-01 A 1, 2021-02-06 A 2, 2021-02-28 B 4",
    hourly="2021-01-31 24 A 5, 2021-02-01 1 A 1, 2021-02-01 18 A 2",
    prices="2021-02-01 1 1 10, 2021-02-01 1 2 11, 2021-02-01 18 1 20, 2021-02-01 18 2 40",
)
IN_TOWN = "sum(sales.n, over = shop, where = shops.town == town)"
BY_REMAINDER = "over = shop, order = [descending(remainder), descending(shop)]"


@pytest.mark.parametrize(
    ("keys", "formula", "expected"),
    [
        ("period", "sum(sales.n, over = shop, where = sales.n > 1)", {"": 9}),
        ("period", "sum(sales.n, over = shop, where = sales.n > 7) + 1", {"": 1}),
        ("period", "sum(sales.n - returns.n + 1, over = shop)", {"": 9}),
        ("period", "mean(sales.n, over = shop)", {"": "10/3"}),
        ("period", "mean(sales.n, over = shop, where = sales.n < 7)", {"": "1.5"}),
        ("shop period", "mean(daily.n, over = date)", {"A": "3/28", "B": "1/7"}),
        ("period", "count(sales.n >= 2, over = shop)", {"": 2}),
        ("period", "count(listed(returns), over = shop, where = not listed(sales))", {"": 1}),
        ("shop period", "count(daily.n == 0, over = date)", {"A": 26, "B": 27}),
        ("period", "min(sales.n, over = shop)", {"": 1}),
        ("period", "min(sales.n - returns.n, over = shop)", {"": -4}),
        ("shop period", "max(-daily.n, over = date) + 1", {"A": 1, "B": 1}),
        ("shop period", "max(tier, over = tier, where = steps.n > 0)", {"A": "2.5", "B": "1.5"}),
        ("period", "percentile(ascending(sales.n), 50%, over = shop)", {"": 2}),
        ("period", "percentile(ascending(sales.n), 0, over = shop)", {"": 1}),
        ("period", "percentile(descending(sales.n), 1 / 3, over = shop)", {"": 7}),
        ("period", "percentile(descending(1 / sales.n), 70%, over = shop)", {"": "1/7"}),
        ("shop period", "previous(sales.n) + previous(sales.n, 2)", {"A": 10, "B": 100}),
        ("shop date", "previous(daily.n)", {"A 2021-02-01": 9, "A 2021-02-02": 1, "A 2021-02-07": 2}),
        ("shop date", "previous(daily.n, 28)", {"A 2021-02-28": 9}),
        ("shop hour", "hourly.n * previous(hourly.n)", {"A 2021-02-01 1": 5}),
        ("shop period", "sum(sales.n, over = period, from = period - 2, to = period - 1)", {"A": 10, "B": 100}),
        ("shop period", "sum(daily.n, over = date, from = period - 1, to = period)", {"A": 12, "B": 4}),
        ("shop period", "mean(daily.n, over = date, from = period - 1, to = period)", {"A": "12/59", "B": "4/59"}),
        ("shop period", "max(sales.n, over = period, from = period - 2, to = period)", {"A": 10, "B": 100, "C": 7}),
        ("shop period", "running_total(sales.n, over = shop, order = descending(sales.n))", {"A": 10, "B": 9, "C": 7}),
        (
            "shop tier period",
            "increment(steps.n, over = tier, order = descending(tier))",
            {"A 2.5": 4, "A 1.5": 6, "B 1.5": 3},
        ),
        ("shop period", f"apportion(pots.n, by = fees.n, step = 0.01, {BY_REMAINDER})", {"A": "0.62", "B": "0.38"}),
        ("shop period", f"apportion(4, by = sales.n, step = 1, {BY_REMAINDER})", {"B": 1, "C": 3}),
        (
            "shop period",
            "apportion(pots.n, by = fees.n, step = 0.01, over = shop, order = descending(remainder))",
            {"A": "0.62", "B": "0.37"},
        ),
        ("shop period", "sum(hourly.n * hour_of_day(hour), over = hour)", {"A": 37}),
        ("shop period", "sum(daily.n * day_of_week(date), over = date)", {"A": 13, "B": 28}),
        ("period", "month_of_year(period) + 100 * month_of_year(period - 2)", {"": 1202}),
        ("period", "duration(period) / duration(interval) + duration(date) / duration(hour)", {"": 1368}),
        ("shop period", "sum(hourly.n * mean(prices.n, over = interval), over = hour)", {"A": "70.5"}),
        ("shop period", "sales.n * taxes.n[town = shops.town]", {"A": 2, "B": 4, "C": 21}),
        ("shop period", 'sales.n * fees.n[shop = "B"]', {"A": 3, "B": 6, "C": 21}),
        ("shop period", "steps.n[tier = sales.n + 0.5]", {"A": 10}),
        ("period", "sum(sales.n * returns.n[shop = owner], over = [shop, owner])", {"": 50}),
        ("town period", IN_TOWN, {"N": 3, "S": 7}),
        ("shop period", "if(sales.n < 7, sales.n * fees.n, 0)", {"A": 5, "B": 6}),
    ],
)
def test_a_function_gives(keys, formula, expected):
    run = rulebook({"x": per(keys, formula)}).settle(DATA, MONTH, only="x")
    assert nonzero(values(run, "x")) == {key: Fraction(value) for key, value in expected.items()}


@pytest.mark.parametrize(
    ("keys", "formula", "code", "message"),
    [
        ("shop period", "sales.n * fees.n", "missing-data", "fees has no value for shop C, 2021-02"),
        ("period", "sum(sales.n + fees.n, over = shop)", "missing-data", "fees has no value for shop C, 2021-02"),
        ("shop period", "returns.n * taxes.n[town = shops.town]", "missing-data", "shops has no value for shop D"),
        ("town period", IN_TOWN.replace("sales", "returns"), "missing-data", "shops has no value for shop D"),
        (
            "shop period",
            "returns.n / sales.n",
            "division-by-zero",
            "sales.n is zero and is divided by, for shop D, 2021-02",
        ),
        (
            "period",
            "max(sales.n, over = shop, where = sales.n > 7)",
            "missing-data",
            "there are no rows to take the max of sales.n over, for 2021-02",
        ),
        (
            "shop period",
            "sum(sales.n, over = period, from = period - 3, to = period)",
            "missing-data",
            "sales has no rows in 2020-11, within the window 2020-11 to 2021-02",
        ),
        (
            "shop period",
            "running_total(sales.n, over = shop, order = ascending(shops.town))",
            "data",
            "for 2021-02, running_total(sales.n, ...) has two rows that its order does not tell apart",
        ),
        (
            "shop period",
            f"apportion(pots.n, by = sales.n - 2, step = 1, {BY_REMAINDER})",
            "data",
            "for 2021-02, apportion(pots.n, ...) cannot share 1: sales.n - 2 is negative for shop A",
        ),
        (
            "shop period",
            f"apportion(pots.n, by = previous(returns.n), step = 1, {BY_REMAINDER})",
            "data",
            "for 2021-02, apportion(pots.n, ...) has no one to share 1 among",
        ),
        (
            "shop date",
            f"apportion(pots.n, by = daily.n, step = 1, {BY_REMAINDER})",
            "data",
            "for 2021-02-02, apportion(pots.n, ...) has no one to share 1 among",
        ),
        (
            "shop hour",
            f"apportion(4, by = hourly.n, step = 1, {BY_REMAINDER})",
            "data",
            "for 2021-02-01 hour 2, apportion(4, ...) has no one to share 4 among",
        ),
    ],
)
def test_what_cannot_be_worked_out_is_refused(keys, formula, code, message):
    data = {name: rows for name, rows in DATA.items() if name != "shops" or "shops" in formula}
    assert refusals(rulebook({"x": per(keys, formula)}), data) == [(code, message)]


def test_a_supplied_variable_replaces_its_formula_and_its_tables():
    book = rulebook({"y": per("shop period", "fees.n"), "x": per("shop period", "y * sales.n")})
    supplied = {"y": frame("period shop y", [(MONTH, "A", "1/3")])}
    assert values(book.settle(tables(sales="A 6") | supplied, MONTH, only="x"), "x") == {"A": 2}
    assert refusals(book, tables(sales="A 6, B 1") | supplied) == [
        ("missing-data", "y has no value for shop B, 2021-02")
    ]


def test_cases_must_cover_each_row_once():
    book = rulebook(
        {"x": per("shop period", "sales.n", when="sales.n < 3")},
        {"x": {"when": "sales.n >= 2 and sales.n < 5", "formula": "10 * sales.n"}},
    )
    assert values(book.settle(tables(sales="A 1, B 4"), MONTH, only="x"), "x") == {"A": 1, "B": 40}
    assert refusals(book, tables(sales="A 1, B 5")) == [("gap", "no case of x applies, for shop B, 2021-02")]
    assert refusals(book, tables(sales="A 2")) == [("overlap", "s.1 and s.2 both define x, for shop A, 2021-02")]


def test_otherwise_takes_the_rest_but_not_a_row_whose_condition_is_unknown():
    book = rulebook(
        {"x": per("shop period", "sales.n", when="fees.n > 3")}, {"x": {"when": "otherwise", "formula": "-sales.n"}}
    )
    assert values(book.settle(tables(sales="A 1, B 4", fees="A 4, B 3"), MONTH, only="x"), "x") == {"A": 1, "B": -4}
    assert refusals(book, tables(sales="A 1, B 4", fees="A 4")) == [
        ("missing-data", "fees has no value for shop B, 2021-02")
    ]


def test_a_check_guards_whatever_reads_its_variable():
    check = {"guards": "y", "for_each": "returns", "require": "returns.n <= sales.n", "message": "too many returns"}
    defines = {"y": per("shop period", "sales.n - returns.n"), "x": per("period", "sum(y, over = shop)")}
    book = rulebook(defines, checks={"returns-were-sold": check})
    assert values(book.settle(tables(sales="A 2", returns="A 1"), MONTH, only="x"), "x") == {"": 1}
    assert refusals(book, tables(sales="A 2", returns="A 1, B 1")) == [("check", "too many returns: shop B, 2021-02")]
