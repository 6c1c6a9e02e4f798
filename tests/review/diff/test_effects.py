"""A redline says what a changed formula adds, where that is proved and short."""

import re
from fractions import Fraction

import evaluating
import pytest
from evaluating import MONTH, per, rulebook, tables, values

from inforce import Rulebook, Scenario
from inforce.algebra import differences
from inforce.formula.parser import parse
from inforce.review.diff import judge

DATA = tables(sales="A 1, B 5, C -7", returns="A 3, B 1, D 2", pots="2")


@pytest.fixture(autouse=True)
def no_witness(monkeypatch):
    """An effect does not rest on one."""
    monkeypatch.setattr(judge, "find_witness", lambda _: None)


def amended(old, new, keys="shop period", **fields):
    change = {"amend": "p1", "based_on": "baseline", "defines": {"x": {"formula": new}}}
    return rulebook({"x": per(keys, old, **fields)}, changes=[change], effective="2021-01-01")


def effects(book, id="A1"):
    fields = (field for edit in book.diff(id).as_json()["edits"] for field in edit["fields"])
    return [field["effect"] for field in fields if field["effect"]]


def sentences(book):
    return [own["sentence"] for own in effects(book)]


@pytest.mark.parametrize(
    ("old", "new", "action"),
    [
        ("sales.n", "max(rate, sales.n)", "adds max(0, rate - sales.n) to x"),
        ("sales.n", "min(rate, sales.n)", "takes max(0, sales.n - rate) from x"),
        ("returns.n * sales.n", "returns.n * max(rate, sales.n)", "adds returns.n * max(0, rate - sales.n) to x"),
        ("min(sales.n, 3)", "min(sales.n, 3, pots.n)", "takes max(0, min(sales.n, 3) - pots.n) from x"),
        ("2 * max(sales.n, 0)", "5 * max(sales.n, 0)", "adds 3 * max(sales.n, 0) to x"),
        ("sales.n + returns.n + rate", "sales.n", "takes rate + returns.n from x"),
        ("5% * (sales.n + returns.n)", "7% * (sales.n + returns.n)", "adds 0.02 * (returns.n + sales.n) to x"),
        ("sales.n / pots.n", "(sales.n - returns.n) / pots.n", "takes returns.n / pots.n from x"),
        ("if(sales.n > 1, 2, returns.n)", "if(sales.n > 1, 5, returns.n)", "adds 3 to x if sales.n > 1"),
        ("sales.n", "if(returns.n > 1, sales.n, sales.n / 3)", None),
        (
            "sum(sales.n * returns.n, over = shop) + 1",
            "sum(max(rate, sales.n) * returns.n, over = shop) + 1",
            "adds sum(returns.n * max(0, rate - sales.n), over = shop) to x",
        ),
        (
            "sum(sales.n * pots.n, over = shop)",
            "pots.n * sum(sales.n - returns.n, over = shop)",
            "takes pots.n * sum(returns.n, over = shop) from x",
        ),
        # No shorter than the two formulas.
        ("sales.n", "returns.n", None),
        # These sums count other shops, so the difference is not the sum of the returns.
        ("sum(fees.n + 1, over = shop)", "sum(fees.n + returns.n + 1, over = shop)", None),
        ("sales.n + returns.n", "returns.n + sales.n", None),
    ],
)
def test_an_effect_is_what_the_engine_adds(monkeypatch, old, new, action):
    monkeypatch.setattr(evaluating, "MANIFEST", evaluating.MANIFEST.replace("format: 1", "format: 2"))
    keys = "period" if "sum(" in old else "shop period"
    book = amended(old, new, keys)
    assert sentences(book) == ([f"Effect: it {action}."] if action else [])
    if action:
        was = values(book.settle(DATA, MONTH, only="x", scenario=Scenario(without="A1")), "x")
        now = values(book.settle(DATA, MONTH, only="x"), "x")
        added = values(rulebook({"x": per(keys, effects(book)[0]["adds"])}).settle(DATA, MONTH, only="x"), "x")
        assert any(added.values())
        assert added == {key: now.get(key, Fraction(0)) - was.get(key, 0) for key in added}


def test_a_wrong_simplification_is_not_shown(monkeypatch):
    monkeypatch.setattr(differences, "differences", lambda old, new: [parse("max(0, rate - sales.n)")])
    assert sentences(amended("sales.n * 11", "max(rate, sales.n) * 11")) == []


def test_an_effect_says_what_it_leaves_out():
    changes = [
        {"amend": "p1", "based_on": "baseline", "defines": {"x": {"formula": "rate * sales.n + 1"}}},
        {"set": "rate", "value": 3, "based_on": "baseline"},
    ]
    old = per("shop period", "rate * sales.n", round={"to": 1, "ties": "to-even"})
    book = rulebook({"x": old}, changes=changes, effective="2021-01-01")
    assert sentences(book) == ["Effect: it adds 1 to x, before rounding, apart from any change in rate."]


def test_a_case_that_takes_over_from_two_others_has_no_one_effect():
    def with_condition(when):
        change = {"amend": "p1", "based_on": "baseline", "defines": {"x": {"formula": "sales.n + 1", "when": when}}}
        cases = per("shop period", "sales.n", when="returns.n > 2"), {"when": "otherwise", "formula": "0"}
        return rulebook(*({"x": case} for case in cases), changes=[change], effective="2021-01-01")

    assert sentences(with_condition("returns.n > 3")) == ["Effect: where this case applies, it adds 1 to x."]
    assert sentences(with_condition("returns.n > 1")) == []


def test_the_export_floor_is_set_against_the_price_that_it_replaces():
    assert {"variable": "withdrawal_price", "adds": "max(0, X - EMP[zone = points.zone])"}.items() <= next(
        own for own in effects(Rulebook(), "MR-00393") if own["variable"] == "withdrawal_price"
    ).items()


@pytest.mark.parametrize("suffix", ["html", "md", "json"])
def test_each_format_has_it(tmp_path, suffix):
    amended("sales.n", "sales.n + rate").diff("A1").save(file := tmp_path / f"redline.{suffix}")
    assert "Effect: it adds rate to x" in re.sub("<.*?>", "", file.read_text(encoding="utf-8"))
