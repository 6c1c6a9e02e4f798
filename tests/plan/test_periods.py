"""Periods that split at a change of rules, and values carried from one period to the next."""

from fractions import Fraction

import pytest
from evaluating import MONTH, nonzero, per, refusals, rulebook, tables, values

DAYS = tables(daily="2021-02-14 A 1, 2021-02-15 A 10, 2021-02-20 B 100")
MID_MONTH = {"changes": [{"set": "rate", "value": "3"}], "effective": "2021-02-15"}
NO_OPENING = "x is carried from period to period, and no opening position is stated for 2021-01 or earlier"


def carried(formula, **fields):
    return per("shop period", formula, stated_in="position.n", output="figure", **fields)


def test_each_day_takes_its_own_rules_and_the_period_those_of_its_last_day():
    defines = {
        "y": per("shop date", "rate * daily.n"),
        "x": per("shop period", "rate * sum(y, over = date)"),
        "before": per("shop date", "previous(y)"),
    }
    run = rulebook(defines, **MID_MONTH).settle(DAYS, MONTH, only=defines)
    assert values(run, "y") == {"A 2021-02-14": 2, "A 2021-02-15": 30, "B 2021-02-20": 300}
    assert run.results["y"]["version"].n_unique() == 2
    assert values(run, "x") == {"A": 96, "B": 900}
    assert values(run, "before") == {"A 2021-02-15": 2, "A 2021-02-16": 30, "B 2021-02-21": 300}


@pytest.mark.parametrize(
    ("keys", "formula"),
    [
        ("shop period", "mean(daily.n, over = date)"),
        ("shop period", "sum(daily.n + 1, over = date)"),
        ("shop period", "percentile(descending(daily.n), 5%, over = date)"),
        ("period", "mean(daily.n, over = [shop, date])"),
        ("period", "sum(daily.n + 1, over = [shop, date])"),
        ("period", "count(daily.n == 0, over = [shop, date])"),
    ],
)
def test_a_change_to_another_rule_moves_nothing(keys, formula):
    whole, split = (rulebook({"x": per(keys, formula)}, **own).settle(DAYS, MONTH, only="x") for own in ({}, MID_MONTH))
    assert values(split, "x") == values(whole, "x") != {}


def test_a_value_is_carried_for_years_and_rounded_each_period():
    months = [f"{2020 + month // 12}-{month % 12 + 1:02}" for month in range(40)]
    book = rulebook({"x": carried("previous(x) * 1.01 + sales.n", round={"to": "0.01", "ties": "to-even"})})
    data = tables(position="2019-12 A 100", sales=",".join(f"{month} B 1" for month in months[5:]))
    a, b = Fraction(100), Fraction(0)
    for index in range(len(months)):
        a, b = round(a * Fraction("1.01"), 2), round(b * Fraction("1.01") + (index >= 5), 2)
    assert values(book.settle(data, months[-1], only="x"), "x") == {"A": a, "B": b}


def test_the_latest_stated_position_wins():
    book = rulebook({"x": carried("previous(x) + sales.n")})
    data = tables(position="2020-06 A 1, 2020-06 B 1, 2020-12 A 50", sales="2020-12 A 7, 2021-01 A 2, A 3")
    assert nonzero(values(book.settle(data, MONTH, only="x"), "x")) == {"A": 55}


def test_a_newcomer_to_a_carried_value_has_had_a_value_all_along():
    book = rulebook({"x": carried("previous(x) + sales.n + 1")})
    data = tables(position="2020-12 A 5", sales="2021-01 A 1, B 1")
    assert values(book.settle(data, MONTH, only="x"), "x") == {"A": 8, "B": 3}


def test_an_output_with_no_opening_position_is_skipped_unless_asked_for():
    book = rulebook({"x": carried("previous(x) + sales.n"), "y": per("shop period", "sales.n", output="amount")})
    data = tables(position="2022-01 A 5", sales="A 1")
    run = book.settle(data, "2021-02..2021-03")
    assert list(run.results) == ["y"]
    assert [skipped["reason"] for skipped in run.summary()["skipped"]] == [NO_OPENING]
    assert refusals(book, data) == [("no-opening", NO_OPENING)]


def test_a_run_with_nothing_but_unopened_outputs_is_refused():
    book = rulebook({"x": carried("previous(x) + sales.n")})
    assert refusals(book, tables(position="", sales="A 1"), only=()) == [("no-opening", NO_OPENING)]


def test_periods_after_a_stated_position_are_settled_though_earlier_ones_are_skipped():
    book = rulebook({"x": carried("previous(x) + sales.n")})
    run = book.settle(tables(position="A 5", sales="2021-03 A 1"), "2021-01..2021-03")
    assert values(run, "x", "period") == {"2021-02": 5, "2021-03": 6}


def test_a_value_that_starts_afresh_needs_no_opening_position():
    book = rulebook({"x": carried("if(month_of_year(period) == 1, 0, previous(x)) + sales.n")})
    assert values(book.settle(tables(position="", sales="2020-12 A 9, 2021-01 A 2, A 1"), MONTH), "x") == {"A": 3}
