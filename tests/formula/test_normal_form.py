"""The normal form of sums: what it makes alike, what it must keep apart, and that it changes no value."""

import json
import os
import random
import tempfile
from datetime import date
from pathlib import Path

import pytest
import yaml
from helpers import write_files
from laws.reference import Reference
from laws.values import missing

from inforce.formula.normal_form import normal_form
from inforce.formula.parser import parse
from inforce.formula.printer import to_text
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.choices import Choices
from inforce.rulebook.variables.premises import premises_of

MANIFEST = yaml.safe_load("""
format: 2
title: An invented market
start: "2020-01-01"
calendar: {interval_minutes: 60}
units: {$: base, MW: base, MWh: MW * h}
dimensions: {shop: {}, size: {choices: [small, large]}}
parameters:
  rate: {unit: 1, value: 2}
  yearly: {unit: 1, value: 3}
  sudden: {unit: 1, value: 5}
  price: {unit: $/MWh, value: 7}
tables:
  a: {keys: [date, shop], columns: {n: &zero {unit: 1, decimals: 0, absent: zero}}}
  b: {keys: [date, shop], columns: {n: *zero}}
  c: {keys: [period, size], columns: {n: *zero}}
  d: {keys: [date], columns: {n: *zero}}
  e: {keys: [period], columns: {n: *zero}}
  fees: {keys: [period, shop], columns: {n: {unit: 1, decimals: 0, absent: error}}}
  use: {keys: [date], columns: {n: {unit: MWh, decimals: 0, absent: zero}}}
""")
DEFINES = {
    "net": {"per": ["shop", "date"], "unit": "1", "formula": "a.n - b.n"},
    "padded": {"per": ["shop", "date"], "unit": "1", "formula": "b.n + 1"},
    "doubled": {"per": [], "unit": "1", "formula": "2 * sudden"},
}
AMENDMENTS = [
    {"id": id, "title": "A change", "status": "approved", "effective": day, "changes": [change]}
    for id, day, change in [
        ("A1", "2021-02-01", {"set": "yearly", "value": 4, "based_on": "baseline"}),
        ("A2", "2021-02-02", {"set": "sudden", "value": 6, "based_on": "baseline"}),
    ]
]


def provisions(**defines):
    return [{"id": "p", "section": "1", "title": "A rule", "defines": DEFINES | defines}]


@pytest.fixture(scope="module")
def normal():
    files = {"rules/rulebook.yaml": MANIFEST, "rules/rules.yaml": {"provisions": provisions()}}
    files |= {f"amendments/{own['id']}.yaml": own for own in AMENDMENTS}
    with tempfile.TemporaryDirectory() as folder:
        book = load_book(write_files(Path(folder), {name: json.dumps(own) for name, own in files.items()}), [])
    analysis = Analyses(Timeline(book)).on(date(2021, 2, 28))

    def of(text, grain="period", **choices):
        analysis.inference.shape(parse(text), grain)
        return to_text(normal_form(parse(text), grain, premises_of(analysis, Choices(**choices))))

    return of


BOTH = "over = [shop, date]"
LAST_THREE = "over = date, from = period - 2, to = period"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f"sum(rate * (a.n - b.n), {BOTH})", f"rate * sum(a.n, {BOTH}) - rate * sum(b.n, {BOTH})"),
        (f"sum(net + a.n / 4, {BOTH})", f"0.25 * sum(a.n, {BOTH}) + sum(net, {BOTH})"),
        (f"sum(yearly * e.n * a.n, {BOTH})", f"e.n * sum(a.n, {BOTH}) * yearly"),
        ("sum(sum(sudden * a.n, over = shop), over = date)", f"sum(a.n * sudden, {BOTH})"),
        ("sum(sum(sudden * a.n, over = date), over = shop)", f"sum(a.n * sudden, {BOTH})"),
        ("sum(sudden * sum(a.n, over = date), over = shop)", f"sudden * sum(a.n, {BOTH})"),
        (f"sum(if(b.n > 0, a.n, 0), {BOTH})", f"sum(a.n, {BOTH}, where = 0 < b.n)"),
        (f"sum(a.n, {BOTH}, where = b.n <= 0)", f"sum(a.n, {BOTH}) - sum(a.n, {BOTH}, where = 0 < b.n)"),
        ("sum(c.n + 1, over = size)", "sum(1, over = [size], where = size == size) + sum(c.n, over = [size])"),
        ("sum(d.n / e.n, over = date)", "if(e.n == 0, 0, 1 / e.n) * sum(d.n, over = [date])"),
        # What changes among the terms stays with them.
        ("sum(sudden * d.n, over = date)", "sum(d.n * sudden, over = [date])"),
        ("sum(doubled * d.n, over = date)", "sum(d.n * doubled, over = [date])"),
        (
            f"sum(rate * yearly * e.n, {LAST_THREE})",
            "rate * sum(e.n * yearly, over = [date], from = period - 2, to = period)",
        ),
        # Apart, these would run over other ids.
        (f"sum(rate * (a.n + padded), {BOTH})", f"rate * sum(a.n + padded, {BOTH})"),
        ("sum(fees.n + 1, over = shop)", "sum(fees.n + 1, over = shop)"),
        ("sum(price * (use.n + 1), over = date)", "price * sum(use.n + 1, over = date)"),
        ("sum(rate * d.n, over = date, top = 2)", "sum(rate * d.n, over = date, top = 2)"),
    ],
)
def test_normal_forms(normal, formula, expected):
    assert normal(formula) == expected


def test_a_parameter_leaves_a_sum_whose_terms_all_take_one_days_rules(normal):
    formula = "sum(sudden * d.n, over = hour)"
    assert normal(formula, "date") == "d.n * sudden * sum(1, over = [hour])"
    assert normal(formula, parameters_at="period-end") == "sudden * sum(d.n, over = [hour])"


def test_a_sum_that_may_pass_over_missing_terms_is_not_split(normal):
    formula = f"sum(a.n + fees.n, {BOTH})"
    assert normal(formula, keys_found=True) == formula != normal(formula)
    assert normal(f"sum(a.n + b.n, {BOTH})", keys_found=True) == f"sum(a.n, {BOTH}) + sum(b.n, {BOTH})"


def term(choose, depth, free):
    """A formula that may vary by the dimensions and times in `free`."""
    names = {"a.n": "shop date", "b.n": "shop date", "net": "shop date", "padded": "shop date", "fees.n": "shop"}
    names |= {"c.n": "size", "d.n": "date"}
    varying = [name for name, keys in names.items() if set(keys.split()) <= free]
    if not depth:
        return choose.choice([*varying, *varying, "e.n", "rate", "yearly", "sudden", "doubled", "2"])
    x, y, z = (term(choose, choose.randrange(depth), free) for _ in range(3))
    forms = [f"({x} + {y})", f"({x} - {y})", f"{x} * {y}", f"{x} * {y}", f"{x} / ({y})", f"max({x}, {y})"]
    forms.append(f"if({x} {choose.choice(['>', '<=', '!='])} {y} or {z} > 2, {z}, {choose.choice([x, '0'])})")
    return total(choose, depth, free) if len(free) < 3 and choose.random() < 0.25 else choose.choice(forms)


def total(choose, depth, free):
    left = sorted({"shop", "size", "date"} - free)
    over = choose.sample(left, choose.randint(1, min(2, len(left))))
    inside, anchor = free | set(over), {"shop": "a.n" if "date" in {*free, *over} else "fees.n", "size": "c.n"}
    body = term(choose, depth - 1, inside)
    for name in (own for own in over if own in anchor):
        body = f"({body} {choose.choice('**+')} {anchor[name]})"
    where = f", where = {term(choose, 0, inside)} >= 2" * (choose.random() < 0.3)
    window = ", from = 2021-01-30, to = 2021-02-03" * ("date" in over and choose.random() < 0.3)
    return f"sum({body}, over = [{', '.join(over)}]{where}{window})"


def data(choose):
    def rows(keys, shops=(None,), share=0.7):
        found = [key | ({"shop": shop} if shop else {}) for key in keys for shop in shops]
        return [own | {"n": str(choose.randint(-3, 4))} for own in found if choose.random() < share]

    days = [{"date": day} for day in ("2021-01-31", "2021-02-01", "2021-02-03")]
    months = [{"period": "2021-01"}, {"period": "2021-02"}]
    sizes = [month | {"size": size} for month in months for size in ("small", "large")]
    return {"a": rows(days, "AB"), "b": rows(days, "BC"), "c": rows(sizes), "d": rows(days), "use": []} | {
        "e": rows(months, share=1),
        "fees": rows(months, choose.choice(["ABC", "ABC", "ABCD"]), 1),
    }


def test_no_value_changes(normal):
    seeds, compared = int(os.environ.get("NORMAL_FORM_SEEDS", 60)), 0
    for seed in range(seeds):
        choose, keys_found = random.Random(seed), seed % 4 == 0
        formula = total(choose, 3, set())
        fields = {"per": ["period"], "unit": "1"} | ({"keys": "found"} if keys_found else {})
        texts = {"old": formula, "new": normal(formula, keys_found=keys_found)}
        rules = provisions(**{name: fields | {"formula": text} for name, text in texts.items()})
        reference = Reference(MANIFEST, rules, AMENDMENTS, data(choose), skips_missing=True)
        old, new = (value for name in texts for value in reference.result(name, "2021-02").values())
        if not missing(old, new):
            assert old == new, (seed, texts)
            compared += old != 0 and texts["new"].count("sum(") != formula.count("sum(")
    assert compared > seeds / 6
