"""Invented shares that land on and beside half a cent give what fractions give. SHARE_SEEDS=200 tries more."""

import math
import os
import random
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

import pytest
import yaml
from evaluating import frame, nonzero, refusals, values
from helpers import write_files

from inforce import Rulebook, explain
from inforce.execute import compiler, decisions, scope

MANIFEST = """
format: 2
title: Invented shared costs
start: 2020-01-01
calendar: {interval_minutes: 60}
dimensions: {customer: {}, point: {}}
tables:
  meter: {keys: [hour, customer, point], columns: {use: {unit: 1, decimals: 3, absent: zero}}}
  costs: {keys: [hour], columns: {pot: {unit: 1, decimals: 6, absent: zero}}}
  targets: {keys: [date], columns: {n: {unit: 1, decimals: 3, absent: zero}}}
"""
MONTH, CENT = "2021-02", Fraction(1, 100)
MODES = {
    "away-from-zero": ("ties", lambda n: math.floor(abs(n) + Fraction(1, 2)) * (1 if n > 0 else -1)),
    "to-even": ("ties", round),
    "up": ("direction", math.ceil),
    "down": ("direction", math.floor),
}
SHARE = "costs.pot * meter.use / load"
# The same sum, written in different ways. The last is too wide for integers.
SUMS = [
    f"sum({SHARE}, over = [point, hour])",
    "daily",
    "sum(rate * sum(meter.use, over = point), over = hour)",
    "sum(2 * share - meter.use / load * costs.pot * load / load * load / load, over = [point, hour])",
]


def per(keys, formula, mode=None):
    rounding = {"round": {"to": "0.01", MODES[mode][0]: mode}} if mode else {}
    return {"per": keys.split(), "unit": "1", "formula": formula, **rounding}


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    defines = {
        "load": per("hour", "sum(meter.use, over = [customer, point])"),
        "rate": per("hour", "costs.pot / load"),
        "share": per("customer point hour", SHARE),
        "daily": per("customer date", "sum(share, over = [point, hour])"),
        "side": per(
            "customer date", "if(daily > targets.n, daily / daily, 0) - if(daily < targets.n, daily / daily, 0)"
        ),
        "floored": per("customer date", "floor(100 * max(daily, -abs(daily) / 2))"),
        "peak": per("customer date", "max(sum(share, over = point), over = hour)", "up"),
        "typical": per("customer date", "24 * mean(sum(share, over = point), over = hour)", "to-even"),
        "balances": per(
            "period", "if(sum(share, over = [customer, point, hour]) == sum(costs.pot, over = hour), 1, 0)"
        ),
        "monthly": per("customer period", SUMS[0], "to-even"),
        "unrounded": per("customer period", SUMS[0]),
    }
    for at, mode in enumerate(MODES):
        defines |= {f"sum{at}_{way}": per("customer date", formula, mode) for way, formula in enumerate(SUMS)}
        defines[f"each{at}"] = per("customer point hour", "share", mode)
    rules = {"provisions": [{"id": "shares", "section": "1", "title": "Shares", "defines": defines}]}
    files = {"rules/rulebook.yaml": MANIFEST, "rules/rules.yaml": yaml.safe_dump(rules)}
    return Rulebook(write_files(tmp_path_factory.mktemp("shares"), files))


def invented(seed):
    """Each day, A's shares of hours 1 and 2 add up to a target, and hour 3 moves that by nothing or next to nothing."""
    draw, uses, pots, targets = random.Random(seed), {}, {}, {}
    for day in (f"{MONTH}-{number:02d}" for number in range(1, 29)):
        targets[day] = target = Fraction(draw.randint(-(10 ** draw.randint(1, 6)), 10**6) * 5, 1000)
        load, scale = draw.randint(3, 10**4), draw.randint(1, 9)
        pots[day, 1] = Fraction(draw.randint(-(10 ** draw.randint(2, 12)), 10**4), 100) * draw.randint(0, 1)
        pots[day, 2] = target * load - pots[day, 1]
        pots[day, 3] = Fraction(draw.choice([-1, 0, 1]), 10**6)
        for hour, size, whole in ((1, 1, load), (2, scale, load * scale), (3, 1, 3 * 10 ** draw.randint(0, 14))):
            first = Fraction(draw.choice([0, draw.randint(0, 1000)]), 1000) * size
            uses |= {(day, hour, "A", "P"): first, (day, hour, "A", "Q"): size - first}
            uses[day, hour, "B", "R"] = Fraction(whole - size)
    return uses, pots, targets


def tables(uses, pots, targets):
    def text(number):
        return f"{Decimal(number.numerator) / number.denominator:f}"

    return {
        "meter": frame("date hour customer point use", [(*key, text(use)) for key, use in uses.items()]),
        "costs": frame("date hour pot", [(*key, text(pot)) for key, pot in pots.items()]),
        "targets": frame("date n", [(day, text(n)) for day, n in targets.items()]),
    }


def added(numbers, key):
    sums = defaultdict(Fraction)
    for own, number in numbers.items():
        sums[key(*own)] += number
    return sums


def shares_of(uses, pots):
    loads = added(uses, lambda day, hour, *_: (day, hour))
    return {key: pots[key[:2]] * use / loads[key[:2]] for key, use in uses.items()}


def in_cents(numbers, mode):
    return nonzero({key: MODES[mode][1](number / CENT) * CENT for key, number in numbers.items()})


@pytest.mark.parametrize("seed", range(int(os.environ.get("SHARE_SEEDS", "3"))))
def test_shares_on_and_beside_half_a_cent_equal_fractions(book, seed, monkeypatch):
    if seed % 3:
        monkeypatch.setattr(compiler, "WORTH_ESTIMATING", 0)
    if seed % 3 == 2:
        monkeypatch.setattr(scope, "BY_POSITION_FROM", 0)
    uses, pots, targets = invented(seed)
    shares = shares_of(uses, pots)
    daily = added(shares, lambda day, hour, who, point: f"{who} {day}")
    hourly = added(shares, lambda day, hour, who, point: (f"{who} {day}", hour))
    each = added(shares, lambda day, hour, who, point: f"{who} {point} {day} {hour}")
    off = {key: total - targets[key[2:]] for key, total in daily.items()}
    assert 0 in off.values() and any(0 < abs(own) < 1e-14 for own in off.values())
    expected = {
        "side": nonzero({key: (own > 0) - (own < 0) for key, own in off.items()}),
        "floored": nonzero({key: math.floor(100 * max(own, -abs(own) / 2)) for key, own in daily.items()}),
        "peak": in_cents({key: max(0, *(hourly[key, hour] for hour in (1, 2, 3))) for key in daily}, "up"),
        "typical": in_cents(daily, "to-even"),
        "balances": {"": 1},
        "monthly": in_cents(added(shares, lambda day, hour, who, point: who), "to-even"),
    }
    for at, mode in enumerate(MODES):
        expected |= {f"sum{at}_{way}": in_cents(daily, mode) for way in range(len(SUMS))}
        expected[f"each{at}"] = in_cents(each, mode)
    run = book.settle(tables(uses, pots, targets), MONTH, only=expected)
    assert {name: nonzero(values(run, name)) for name in expected} == expected


def test_only_results_in_doubt_are_worked_out_in_fractions(book, monkeypatch):
    uses = {(f"{MONTH}-0{day}", 1, who, who): Fraction(use) for day in (1, 2, 3) for who, use in (("A", 1), ("B", 2))}
    pots = {(f"{MONTH}-0{day}", 1): Fraction(pot) for day, pot in ((1, "10"), (2, "0.015"), (3, "0"))}
    exact_rows = []

    def spy(source, own):
        exact_rows.extend(own.domain.frame["customer"])
        return compiler.Compiler(source, own)

    monkeypatch.setattr(decisions, "Compiler", spy)
    run = book.settle(tables(uses, pots, {}), MONTH, only="sum0_0")
    assert (values(run, "sum0_0")[f"A {MONTH}-02"], exact_rows) == (CENT, ["A"])


def long_month():
    """A's shares come to half a cent and a speck that takes thousands of digits."""
    draw, uses, pots = random.Random(0), {}, {}
    for day in (f"{MONTH}-{number:02d}" for number in range(1, 29)):
        for hour in range(1, 25):
            pots[day, hour] = Fraction(1, 10**6)
            uses |= {(day, hour, "A", "P"): Fraction(1), (day, hour, "B", "R"): Fraction(draw.randint(10**14, 10**15))}
    first = f"{MONTH}-01", 1
    uses[*first, "B", "R"], pots[first] = Fraction(1), Fraction("200.01")
    return uses, pots


def test_a_sum_too_long_to_write_out_is_still_rounded_and_explained(book, tmp_path):
    uses, pots = long_month()
    data = tables(uses, pots, {})
    totals = added(shares_of(uses, pots), lambda day, hour, who, point: who)
    assert 0 < totals["A"] - Fraction("100.005") < 1e-17
    for name, rows in data.items():
        rows.write_csv(tmp_path / f"{name}.csv")
    run = book.settle(tmp_path, MONTH, only="monthly")
    run.save(tmp_path / "run")
    assert values(run, "monthly") == {"A": Fraction("100.01"), "B": Fraction("100.01")}
    explained = explain(tmp_path / "run", "monthly", {"customer": "A", "period": MONTH})
    assert explained.as_json()["rounding"].startswith("about 100.005000000000 rounded")
    message = "unrounded needs more than 3,000 digits to be held exactly, for customer A, 2021-02 and 1 other row"
    assert refusals(book, data, only="unrounded") == [("limit", message)]


def test_a_load_of_zero_is_refused_by_name(book):
    uses, pots = long_month()
    uses |= {(f"{MONTH}-09", 7, "A", "P"): Fraction(0), (f"{MONTH}-09", 7, "B", "R"): Fraction(0)}
    message = "load is zero and is divided by, for customer A, point P, 2021-02-09 hour 7 and 1 other row"
    assert refusals(book, tables(uses, pots, {}), only="monthly") == [("division-by-zero", message)]
