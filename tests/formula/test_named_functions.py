"""Functions that a provision declares: their values, their faults, and how each command shows them."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
import yaml
from evaluating import MANIFEST, MONTH, per, refusals, tables, values
from helpers import inforce, write_files

from inforce import Rulebook, explain

DATA = tables(sales="A 1, B 2, C 7, 2021-01 A 10", daily="2021-02-01 A 1, 2021-02-20 A 10")
TWICE = {"twice": "q: 2 * q"}
THRICE = {"amend": "shared", "based_on": "baseline", "functions": {"twice": {"formula": "3 * q"}}}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def book(functions, x, *changes, effective="2021-02-15", shared=None, **fields):
    """Each function is given as "ARGUMENTS: FORMULA". `x` is a definition, or a formula per period."""
    parts = {name: text.split(": ") for name, text in functions.items()}
    declared = {name: {"of": of.split(), "formula": formula} for name, (of, formula) in parts.items()}
    defines = {"x": per("period", x, output="amount") if isinstance(x, str) else x}
    defines["other"] = per("period", "rate", output="amount")
    provisions = [{"id": "main", "section": "s.2", "title": "Main", "defines": defines, **fields}]
    helpers = [{"id": "shared", "section": "s.1", "title": "Shared", "functions": declared, **(shared or {})}]
    files = {
        "rules/rulebook.yaml": MANIFEST.replace("format: 1", "format: 2"),
        "rules/main.yaml": yaml.safe_dump({"provisions": provisions}, sort_keys=False),
        "rules/shared.yaml": yaml.safe_dump({"provisions": helpers}, sort_keys=False),
    }
    if changes:
        amendment = {"id": "A1", "title": "A change", "status": "approved", "effective": effective, "changes": changes}
        files["amendments/A1.yaml"] = json.dumps(amendment, indent=1)
    return Rulebook(write_files(Path.cwd(), files))


def errors(rules):
    return [own for own in rules.check() if own.severity == "error"]


def spot(place):
    return Path(place.file).name, place.source[place.column - 1 :]


@pytest.mark.parametrize(
    ("functions", "formula", "expected"),
    [
        (TWICE, "twice(rate + 1)", 6),
        (TWICE, "twice(twice(rate))", 8),
        ({"less": "a b: a - b", "swapped": "a b: less(b, a)"}, "swapped(1, 5)", 4),
        ({"f": "rate: rate + g(1)", "g": "n: n * rate"}, "f(10)", 12),
        ({"f": "x: x + 1"}, "f(rate)", 3),
        ({"carried": "q n: round(n * q, 0.001) - round((n - 1) * q, 0.001)"}, "carried(1 / 3, 2)", "0.334"),
        ({"share": "q: q / sum(q, over = shop)"}, "max(share(sales.n), over = shop, where = listed(sales))", "0.7"),
        ({"total": "q d: sum(q, over = d)"}, "total(sales.n, shop)", 10),
        ({"at_a": 'q: q[shop = "A"] + previous(q[shop = "A"])'}, "at_a(sales.n)", 11),
        (
            {"rest": "s: sum(sales.n, over = shop, where = shop != outer(s))"},
            "sum(sales.n * rest(shop), over = shop)",
            46,
        ),
        ({"big": "q: q > 1"}, "count(big(sales.n), over = shop)", 2),
        ({"to": "q step: round(q, step)"}, "to(rate / 3, 0.1)", "0.7"),
    ],
)
def test_a_call_means_its_formula_written_in_place(functions, formula, expected):
    rules = book(functions, formula)
    assert errors(rules) == []
    assert values(rules.settle(DATA, MONTH, only="x"), "x") == {"": Fraction(expected)}


DOUBLING = {f"f{n}": f"q: f{n + 1}(f{n + 1}(q))" for n in range(12)} | {"f12": "q: q + q"}
CHAIN = {f"f{n}": f"q: f{n + 1}(q)" for n in range(400)} | {"f400": "q: q"}


@pytest.mark.parametrize(
    ("functions", "formula", "code", "words", "at"),
    [
        (TWICE, "1 + twice(1, 2)", "syntax", "takes 1 value, but is given 2", ("main.yaml", "twice(1, 2)")),
        (TWICE, "twice(q = 1)", "syntax", "in order", ("main.yaml", "twice(q = 1)")),
        (TWICE, "twise(1)", "unknown-name", "Did you mean twice?", ("main.yaml", "twise(1)")),
        (TWICE, "twice(rat)", "unknown-name", "'rat' is not defined", ("main.yaml", "rat)")),
        (TWICE | {"f": "q: 1 + twice(q, q)"}, "f(1)", "syntax", "is given 2", ("shared.yaml", "twice(q, q)")),
        ({"f": "q: q + rat"}, "f(1)", "unknown-name", "'rat' is not defined", ("shared.yaml", "rat")),
        ({"f": "q: q + * 2"}, "f(1)", "syntax", "found '*'", ("shared.yaml", "* 2")),
        ({"f": "q n: q"}, "f(1, 2)", "unknown-name", "does not use its argument 'n'", ("shared.yaml", "q")),
        ({"f": "q: f(q)"}, "f(1)", "cycle", "f -> f", ("shared.yaml", "f(q)")),
        ({"g": "q: f(q)", "f": "q: g(q)"}, "g(1)", "cycle", "f -> g -> f", ("shared.yaml", "g(q)")),
        ({"f": "q: q + x"}, "f(1)", "cycle", "x depends on itself", ("main.yaml", "f(1)")),
        ({"Round": "q: q"}, "1", "duplicate", "word of the language", ("shared.yaml", "Round:")),
        ({"rate": "q: q"}, "rate(1)", "duplicate", "already a parameter", ("shared.yaml", "rate:")),
        ({"f": "shop: sum(sales.n, over = shop)"}, "f(1)", "duplicate", "of a dimension", ("shared.yaml", "shop")),
        ({"f": "date: date"}, "f(1)", "duplicate", "name of a time", ("shared.yaml", "date")),
        ({"f": 'q: q[shop = "A"]'}, "f(1 + 1)", "type", "looks up q by key", ("main.yaml", "f(1 + 1)")),
        (
            {"f": "s: sum(sales.n, over = shop, where = shop != s)"},
            "sum(f(shop), over = shop)",
            "dimension",
            "write outer(s)",
            ("main.yaml", "f(shop), over = shop)"),
        ),
        (DOUBLING, "1 + f0(1)", "limit", "more than 10,000 parts", ("main.yaml", "f0(1)")),
        ({"f": "q: q^12"}, "f(f(f(2)))", "limit", "powers of powers", ("main.yaml", "f(f(f(2)))")),
    ],
)
def test_a_fault_is_reported_once_where_it_is_written(functions, formula, code, words, at):
    (fault,) = errors(book(functions, formula))
    assert (fault.code, spot(fault.place)) == (code, at)
    assert words in str(fault)


def test_a_long_chain_of_calls_is_refused():
    assert [code for code, _ in refusals(book(CHAIN, "f0(1)"), DATA)] == ["limit"]


def test_a_value_of_the_wrong_kind_points_at_the_call_and_into_the_function():
    (fault,) = errors(book({"f": "q: q + duration(date)"}, "1 + f(rate)"))
    assert (fault.code, spot(fault.place)) == ("unit", ("main.yaml", "f(rate)"))
    assert [(label, spot(place)) for label, place in fault.related] == [
        ("in the function f", ("shared.yaml", "+ duration(date)"))
    ]


@pytest.mark.parametrize(
    ("functions", "code"), [({"twice": {"of": ["q"], "formula": "q"}}, "duplicate"), ({"f": {"of": ["q"]}}, "schema")]
)
def test_a_function_is_declared_once_and_whole(functions, code):
    (fault,) = errors(book(TWICE, "twice(1)", {"amend": "main", "based_on": "baseline", "functions": functions}))
    assert (fault.code, spot(fault.place)[0]) == (code, "A1.yaml")


def test_a_function_that_nothing_calls_is_checked_and_warned_of():
    assert [own.code for own in errors(book({"f": "q: q + rat"}, "1"))] == ["unknown-name"]
    assert "no formula calls the function twice" in [own.message for own in book(TWICE, "1").check()]


def test_each_wording_of_a_function_wants_an_example():
    examples = [{"title": "Twice", "period": "2020-03", "expect": {"x": "value\n4", "other": "value\n2"}}]
    assert list(book(TWICE, "twice(rate)", examples=examples).check()) == []
    (warning,) = book(TWICE, "twice(rate)", THRICE, examples=examples).check()
    assert (warning.message, spot(warning.place)[0]) == ("no example reaches the function twice", "A1.yaml")


def test_an_amendment_changes_each_call_from_its_date():
    run = book(TWICE, per("date shop", "twice(daily.n)"), THRICE).settle(DATA, MONTH, only="x")
    assert {key: value for key, value in values(run, "x").items() if value} == {"A 2021-02-01": 2, "A 2021-02-20": 30}


def test_a_formula_per_period_takes_the_last_wording_and_warns():
    run = book(TWICE, "sum(twice(daily.n), over = [shop, date])", THRICE).settle(DATA, MONTH, only="x")
    assert values(run, "x") == {"": 33}
    assert any("the formula of x changes on 2021-02-15" in own.message for own in run.warnings)


@pytest.mark.parametrize("change", [{"repeal": "shared"}, {"amend": "shared", "remove": ["functions.twice"]}])
def test_a_call_needs_its_function_in_force(change):
    rules = book(TWICE, "twice(rate)", {**change, "based_on": "baseline"}, effective="2021-02-01")
    assert values(rules.settle(DATA, "2021-01", only="x"), "x") == {"": 4}
    assert refusals(rules, DATA) == [("unknown-name", "there is no function 'twice'")]
    assert "2020-01-01 to 2021-01-31" in errors(rules)[0].hint
    assert rules.diff("A1").as_json()["edits"][0]["affects"] == ["x"]


def test_cases_are_proved_again_when_a_function_in_a_condition_changes():
    change = {"amend": "shared", "based_on": "baseline", "functions": {"big": {"formula": "q > 0"}}}
    small = {"insert": "small", "section": "s.3", "title": "Small", "effective": "2020-06-01"}
    small["defines"] = {"x": {"when": "pots.n <= 1", "formula": "2"}}
    x = per("period", "1", when="big(pots.n)")
    rules = book({"big": "q: q > 1"}, x, small, change | {"effective": "2021-01-01"}, effective="2020-06-01")
    assert [own.dates for own in errors(rules) if own.code == "overlap"] == ["from 2021-01-01"]


@pytest.mark.parametrize("functions", [{"twice": {"formula": "3 * q"}}, {"less": {"of": ["b", "a"]}}])
def test_a_change_to_a_function_affects_every_output_that_calls_it(functions):
    change = THRICE | {"functions": functions}
    rules = book(TWICE | {"less": "a b: twice(a) - b"}, "less(rate, 1)", change, effective="2021-02-01")
    (edit,) = rules.diff("A1").as_json()["edits"]
    assert (edit["affects"], [own["verdict"]["kind"] for own in edit["fields"]]) == (["x"], ["different"])
    assert "Shared" in inforce("diff", "A1", "--affecting", "x").out
    assert "Shared" not in inforce("diff", "A1", "--affecting", "other").out


def test_a_check_that_calls_a_function_is_affected_by_it():
    check = {"guards": "x", "for_each": "sales", "require": "twice(sales.n) < 15", "message": "too many"}
    rules = book(TWICE, "1", THRICE, effective="2021-02-01", checks={"few": check})
    assert rules.diff("A1").as_json()["edits"][0]["affects"] == ["x"]
    assert [code for code, _ in refusals(rules, DATA)] == ["check"]


@pytest.mark.parametrize(("more", "kind"), [([], "equivalent"), ([THRICE], "different")])
def test_a_verdict_takes_each_side_with_its_own_functions(more, kind):
    change = {"amend": "main", "based_on": "baseline", "defines": {"x": {"formula": "twice(pots.n) + 0"}}}
    (field,) = book(TWICE, "twice(pots.n)", change, *more).diff("A1").as_json()["edits"][-1]["fields"]
    assert (field["before"], field["after"], field["verdict"]["kind"]) == ("twice(pots.n)", "twice(pots.n) + 0", kind)


def test_explain_shows_the_call_the_function_and_what_it_assumes():
    run = book(TWICE, "twice(rate + 1)", THRICE, shared={"assumed": "A guess."}).settle(DATA, MONTH, only="x")
    run.save(Path("run"))
    step = explain(Path("run"), "x", {}).as_json()
    assert (step["formula"], step["substituted"], step["value"]) == ("twice(rate + 1)", "3 * (2 + 1)", "9")
    assert "where twice(q) = 3 * q   (s.1, A1)" in inforce("explain", "run", "x").out
    assert step["assumed"] == "shared"
    assert [own.id for own in run.assumptions] == ["shared"]


def test_show_and_the_site_give_the_call_and_the_function():
    book(TWICE, "twice(rate)", THRICE)
    shown = inforce("show", "x", "--on", "2021-03-01").out
    assert "x = twice(rate)" in shown
    assert "twice(q) = 3 * q" in shown
    assert "twice(q) = 2 * q" in inforce("show", "twice", "--on", "2021-01-01").out
    assert inforce("docs", "--out", "site").code == 0
    pages = "".join(path.read_text(encoding="utf-8") for path in Path("site").rglob("*.html"))
    for text in ('"x = twice(rate)"', 'id="function-twice"', 'href="#function-twice"', '"twice(q) = 3 * q"'):
        assert text in pages


def test_a_draft_changes_a_function():
    book(TWICE, "twice(rate)")
    assert inforce("draft", "D", "--on", "2021-02-01", "twice").code == 0
    draft = Path("drafts/D.yaml")
    draft.write_text(draft.read_text(encoding="utf-8").replace("2 * q", "5 * q"), encoding="utf-8")
    assert "twice (formula)" in inforce("draft", "D").out
    (change,) = yaml.safe_load(Path("amendments/D.yaml").read_text(encoding="utf-8"))["changes"]
    assert change == THRICE | {"functions": {"twice": {"formula": "5 * q"}}}
