"""The verdict on a change: what is proved, what is shown by the engine, and what `--affecting` may leave out."""

import pickle
from fractions import Fraction

import polars as pl
import pytest
from books import CENTS, ENERGY, amendment, book, insert, provision, rate, times, variable
from helpers import ROOT

from inforce import Rulebook, Scenario, compare
from inforce.review.diff import judge
from inforce.review.diff.witness import search
from inforce.rulebook.load.book import load_book


def table(column, unit="1", keys=("date", "site"), **fields):
    return {"keys": list(keys), "columns": {column: {"unit": unit, "decimals": "3", "absent": "zero", **fields}}}


PARAMETERS = {name: {"unit": "1", "value": "1"} for name in "abc"} | {"rate": {"unit": "$/MWh", "value": "1"}}
TABLES = {"meter": table("energy", "MWh"), "t": table("x"), "u": table("y"), "p": table("z", absent="error")}
DAILY, MONTHLY = ["site", "date"], ["site", "period"]
EQUIVALENT = {"kind": "equivalent"}


def amend(id="rule", based_on="baseline", **defines):
    return {"amend": id, "based_on": based_on, "defines": defines}


def rules(folder, defines, *amendments, **manifest):
    manifest = {"parameters": PARAMETERS, "tables": TABLES, "format": "2"} | manifest
    return book(folder, *amendments, provisions=[provision("rule", defines)], **manifest)


def verdicts(report):
    return [field["verdict"] for edit in report.as_json()["edits"] for field in edit["fields"] if field["verdict"]]


def verdict(folder, old, new, per=("date",), others=None, day="2027-02-01", earlier=(), **manifest):
    """`new` is a formula, or the fields that change. Only a proof with no proviso lets the change be left out."""
    defines = {**(others or {}), "result": variable(old, per, "1", output="figure")}
    change = amendment("A", day, amend(based_on="any", result={"formula": new} if isinstance(new, str) else new))
    own = rules(folder, defines, *earlier, change, **manifest)
    (found,) = verdicts(own.diff("A"))
    assert verdicts(own.diff("A", affecting=["result"])) == ([] if found == EQUIVALENT else [found])
    return found


@pytest.fixture
def no_witness(monkeypatch):
    """Where only the prover is tested, and a search would find nothing."""
    monkeypatch.setattr(judge, "find_witness", lambda _: None)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a * (b - c)", "a * b - a * c"),
        ("max(0, a)", "if(a > 0, a, 0)"),
        ("if(date >= 2028-03-01, a, b)", "if(period > 2028-02, a, b)"),
        ("sum(a * (t.x - u.y), over = site)", "sum(a * t.x - a * u.y, over = site)"),
        ("sum(a * t.x, over = site)", "a * sum(t.x, over = site)"),
        ("sum(t.x - u.y, over = site)", "sum(t.x, over = site) - sum(u.y, over = site)"),
        ("sum(if(t.x > 0, t.x, 0), over = site)", "sum(t.x, over = site, where = t.x > 0)"),
        ("max(sum(abs(t.x), over = site), 0)", "sum(abs(t.x), over = site)"),
        ("round(a, 0.01)", {"formula": "a", "round": CENTS}),
        ("round(a, 1)", 'round(round(a, 1), 1, mode = "up")'),
    ],
)
def test_a_rewritten_formula_is_proved_equivalent(tmp_path, old, new):
    assert verdict(tmp_path, old, new) == EQUIVALENT


@pytest.mark.parametrize(
    ("old", "new", "per", "supposing"),
    [
        ("double", "a + a", ["date"], "the variables in it are worked out by their rules and not supplied"),
        ("p.z * (t.x - u.y)", "p.z * t.x - p.z * u.y", DAILY, "no value that it reads is missing"),
        ("t.x + u.y - u.y", "t.x", DAILY, "no id is listed only in u"),
        ("sum(a * t.x, over = date)", "a * sum(t.x, over = date)", MONTHLY, "no parameter that it reads changes"),
    ],
)
def test_a_proof_says_what_it_supposes(tmp_path, old, new, per, supposing):
    found = verdict(tmp_path, old, new, per, {"double": variable("2 * a", ["date"], "1")})
    assert found["kind"] == "equivalent"
    assert found["supposing"].startswith(supposing)


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        ("a - (b - c)", "a - b - c", lambda a, b, c: a - (b - c), lambda a, b, c: a - b - c),
        ("max(0, a)", "abs(a)", lambda a: max(0, a), lambda a: abs(a)),
        # Both parameters are 1 today, but either can be set.
        ("a", "b", lambda a, b: a, lambda a, b: b),
        ("if(3 * a >= 1000.5, 1, 0)", "if(3 * a > 1000.5, 1, 0)", lambda a: 3 * a >= 1000.5, lambda a: 3 * a > 1000.5),
    ],
)
def test_a_witness_gives_both_results(tmp_path, old, new, before, after):
    found = verdict(tmp_path, old, new)
    values = {name: Fraction(value) for name, value in found["example"].items()}
    assert Fraction(found["before"]) == before(**values) != after(**values) == Fraction(found["after"])


def test_cancelling_a_divisor_differs_at_zero(tmp_path):
    found = verdict(tmp_path, "a / a", "1")
    assert (found["set"], found["before"], found["after"]) == ({"a": "0"}, "a division by zero", "1")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("sum(abs(t.x), over = site)", "abs(sum(t.x, over = site))"),
        ("sum(t.x * u.y, over = site)", "sum(t.x, over = site) * sum(u.y, over = site)"),
        ("mean(t.x, over = site, where = listed(t))", "max(t.x, over = site, where = listed(t))"),
        ("sum(t.x, over = site, where = u.y > 0)", "sum(t.x, over = site, where = u.y >= 0)"),
        ("sum(t.x, over = site)", "sum(previous(t.x), over = site)"),
        ("(date - 2027-01-01) * 0.5", "0"),
        ("sum(t.x, over = [site, date], from = date - 6, to = date)", "sum(t.x, over = site)"),
    ],
)
def test_a_difference_is_shown_in_a_few_rows(tmp_path, old, new):
    found = verdict(tmp_path, old, new)
    assert found["kind"] == "different"
    assert sum(text.count("\n") - 1 for text in found["given"].values()) <= 4


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("round(sum(t.x / 7, over = date), 0.01)", 'round(sum(t.x / 7, over = date), 0.01, mode = "to-even")'),
        ("sum(t.x, over = date)", "sum(t.x, over = date, where = day_of_week(date) != 7 or t.x != 123)"),
    ],
)
def test_a_difference_at_one_rare_row_is_found(tmp_path, monkeypatch, old, new):
    monkeypatch.setattr(search, "_ATTEMPTS", 0)
    assert verdict(tmp_path, old, new, MONTHLY)["kind"] == "different"


def test_a_value_that_the_data_may_state_is_not_its_formula(tmp_path):
    total = "sum(t.x, over = date)"
    tables = TABLES | {"opening": table("x", keys=MONTHLY[::-1])}
    stated = {"balance": variable(total, MONTHLY, "1", output="figure", stated_in="opening.x")}
    assert verdict(tmp_path, "balance", total, MONTHLY, stated, tables=tables)["kind"] == "different"


def test_an_empty_numerator_is_not_a_zero(tmp_path, no_witness):
    assert verdict(tmp_path, "t.x / u.y", "(t.x + a - a) / u.y", DAILY) == {"kind": "undecided"}


def test_a_reader_can_tell_an_empty_value_from_a_zero(tmp_path):
    share = {"share": variable("result / u.y", DAILY, "1")}
    assert "absent row" in verdict(tmp_path, "t.x", "t.x + a - a", DAILY, share)["supposing"]


def test_a_window_meets_the_rules_of_its_own_days(tmp_path):
    net = {"net": variable("sum(t.x, over = date)", MONTHLY, "1")}
    floor = amendment("FLOOR", "2027-02-01", amend(net={"formula": "max(sum(t.x, over = date), 0)"}))
    window = "sum({}, over = period, from = period - 2, to = period)"
    found = verdict(tmp_path, window.format("max(net, 0)"), window.format("net"), MONTHLY, net, "2027-03-01", [floor])
    assert (found["kind"], found["period"]) == ("different", "2027-03-01..2027-03-31")


def test_a_parameter_that_changes_inside_a_period_stays_in_its_sum(tmp_path, no_witness):
    rise = amendment("RISE", "2027-03-15", {"set": "a", "value": "2"})
    old, new = "sum(a * t.x, over = date)", "a * sum(t.x, over = date)"
    assert verdict(tmp_path, old, new, MONTHLY, day="2027-03-20", earlier=[rise]) == {"kind": "undecided"}


def test_another_day_for_the_parameters_is_shown_by_supposing_a_change(tmp_path):
    found = verdict(tmp_path, "sum(a * t.x, over = date)", {"parameters_at": "period-start"}, MONTHLY)
    assert found["supposing"].startswith("if an amendment changed a to ")


def test_a_minimum_does_not_hold_for_a_part_of_an_hour(tmp_path):
    tables = {"m": table("q", "MWh", ["interval", "site"], absent="error", min="1")}
    defines = {"billed": variable("max(m.q, 1)", ["site", "interval"], "MWh", output="amount", for_each="m")}
    change = amendment("A", "2027-02-01", amend(billed={"formula": "m.q"}))
    for spread, kind in ([], "equivalent"), (["MWh"], "different"):
        calendar = {"interval_minutes": "15", "spread": spread}
        (found,) = verdicts(rules(tmp_path / kind, defines, change, tables=tables, calendar=calendar).diff("A"))
        assert found["kind"] == kind


def test_two_columns_may_share_a_heading(tmp_path):
    both = table("x")
    both["columns"]["same"] = both["columns"]["x"] | {"column": "x"}
    assert verdict(tmp_path, "t.x", "2 * t.same", DAILY, tables={"t": both})["kind"] == "different"


def test_what_is_neither_proved_nor_shown_is_undecided(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "_ATTEMPTS", 6)
    mean = "sum(t.x, over = date) / count(date == date, over = date)"
    assert verdict(tmp_path, "mean(t.x, over = date)", mean, MONTHLY) == {"kind": "undecided"}


def test_a_witness_says_when_other_rules_take_over_before_its_period_ends(tmp_path):
    rise = amendment("RISE", "2027-02-20", amend(based_on="any", result={"formula": "b"}))
    found = verdict(tmp_path, "a", "2 * a", ["period"], earlier=[rise])
    assert found["supposing"] == "if these rules were in force on 2027-02-28"


def test_a_name_may_mean_two_things_in_two_rulebooks(tmp_path):
    rules(tmp_path / "old", {"result": variable("a * t.x", DAILY, "1", output="figure")})
    defines = {"a": variable("3", ["date"], "1"), "result": variable("a * t.x * 100", DAILY, "1", output="figure")}
    (found,) = verdicts(rules(tmp_path / "new", defines, parameters={}).diff(base=tmp_path / "old"))
    assert Fraction(found["after"]) == 300 * Fraction(found["before"]) != 0


@pytest.mark.parametrize("change", [{"round": {"to": "1", "ties": "to-even"}}, {"for_each": "u"}])
def test_a_declaration_has_a_verdict(tmp_path, change):
    assert verdict(tmp_path, "t.x / 3", change, DAILY)["kind"] == "different"


@pytest.mark.parametrize(("factor", "kind", "affects"), [("1", "equivalent", []), ("2", "different", ["charge"])])
def test_a_formula_that_moves_to_another_section_is_compared(tmp_path, factor, kind, affects):
    moved = insert("new", {"charge": variable(f"meter.energy * {factor} * rate", DAILY, output="amount")})
    own = book(tmp_path, amendment("A", "2027-02-01", {"repeal": "energy", "based_on": "baseline"}, moved))
    assert [found["kind"] for found in verdicts(own.diff("A"))] == [kind, kind]
    assert [edit["affects"] for edit in own.diff("A").as_json()["edits"]] == [affects, affects]


@pytest.mark.parametrize(
    ("require", "kind"), [("not meter.energy > 50", "equivalent"), ("meter.energy < 50", "different")]
)
def test_a_check_has_a_verdict(tmp_path, require, kind):
    check = {"guards": "charge", "for_each": "meter", "require": "meter.energy <= 50", "message": "too much"}
    change = {"amend": "energy", "based_on": "baseline", "checks": {"small": check | {"require": require}}}
    own = book(tmp_path, amendment("A", "2027-02-01", change), provisions=[ENERGY | {"checks": {"small": check}}])
    assert [found["kind"] for found in verdicts(own.diff("A"))] == [kind]


@pytest.mark.parametrize(("formula", "kind"), [("q + q", "equivalent"), ("3 * q", "different")])
def test_a_named_function_is_judged_by_its_callers(tmp_path, formula, kind):
    defines = {"charge": variable("twice(rate * meter.energy)", DAILY, output="amount")}
    rule = provision("rule", defines, functions={"twice": {"of": ["q"], "formula": "2 * q"}})
    change = {"amend": "rule", "based_on": "baseline", "functions": {"twice": {"formula": formula}}}
    own = book(tmp_path, amendment("A", "2027-02-01", change), provisions=[rule])
    assert [found["kind"] for found in verdicts(own.diff("A"))] == [kind]


def test_a_witness_shows_this_change_and_not_the_others(tmp_path):
    (found,) = verdicts(book(tmp_path, amendment("A", "2027-02-01", times(2), rate(7))).diff("A"))
    assert (found["example"]["rate"], Fraction(found["after"]) / Fraction(found["before"])) == ("7", 2)
    assert found["supposing"] == "taking rate as amended on both sides"


@pytest.mark.parametrize(("old", "new", "ratio"), [("a", "one * a", 2), ("one * a", "a", Fraction(1, 2))])
def test_a_change_that_a_later_amendment_makes_real_is_different_from_then(tmp_path, old, new, ratio):
    later = amendment("B", "2027-05-01", amend(based_on="any", one={"formula": "2"}))
    found = verdict(tmp_path, old, new, others={"one": variable("1", [], "1")}, earlier=[later])
    assert (found["kind"], found["from"], found["period"]) == ("different", "2027-05-01", "2027-05-01")
    assert Fraction(found["after"]) / Fraction(found["before"]) == ratio


@pytest.mark.parametrize("suffix", ["html", "md"])
def test_a_page_says_from_when_a_change_differs_and_what_it_takes_as_amended(tmp_path, suffix):
    defines = {"one": variable("1", [], "1"), "result": variable("a", ["date"], "1", output="figure")}
    change = amendment("A", "2027-02-01", amend(result={"formula": "one * a"}), {"set": "a", "value": "3"})
    later = amendment("B", "2027-05-01", amend(based_on="any", one={"formula": "2"}))
    rules(tmp_path, defines, change, later).diff("A").save(page := tmp_path / f"page.{suffix}")
    assert "from 2027-05-01, when what it reads changes" in page.read_text().replace("\\", "")
    assert "as amended on both sides" in page.read_text()


def test_a_proof_that_lapses_is_not_called_equivalent(tmp_path, no_witness):
    later = amendment("B", "2027-05-15", amend(based_on="any", one={"formula": "2"}))
    found = verdict(tmp_path, "a", "one * a", others={"one": variable("1", [], "1")}, earlier=[later])
    assert found == {"kind": "undecided", "from": "2027-05-15"}


def test_a_proof_outlasts_a_later_change_that_does_not_bear_on_it(tmp_path):
    later = amendment("B", "2027-05-01", {"set": "a", "value": "2"})
    found = verdict(tmp_path, "sum(a * t.x, over = date)", "a * sum(t.x, over = date)", MONTHLY, earlier=[later])
    assert found == EQUIVALENT | {"supposing": "no parameter that it reads changes inside a period or a window"}


def test_a_real_change_of_rate_is_shown_before_a_supposed_one(tmp_path):
    rise = amendment("RISE", "2027-02-15", {"set": "a", "value": "2"})
    found = verdict(tmp_path, "sum(a * t.x, over = date)", "a * sum(t.x, over = date)", MONTHLY, earlier=[rise])
    assert (found["kind"], found["period"], found["supposing"]) == ("different", "2027-02-01..2027-02-28", "")


def test_a_comparison_and_a_spreadsheet_of_impact_need_no_witness(tmp_path, monkeypatch):
    monkeypatch.setattr(judge, "find_witness", lambda _: pytest.fail("a witness was sought"))
    own = book(tmp_path / "rules", amendment("A", "2027-02-01", times(2)))
    data = {"meter": pl.DataFrame({"date": ["2027-02-01"], "site": "S", "energy": "1"})}
    own.impact(data, "2027-02-01", of="A").save(tmp_path / "impact.csv")
    for name, without in ("before", ["A"]), ("after", []):
        own.settle(data, "2027-02-01", scenario=Scenario(without=without)).save(tmp_path / name)
    assert compare(tmp_path / "before", tmp_path / "after").as_json()["rules_changed"] == ["s.1 A rule: amended by A"]


def test_a_witness_is_looked_for_only_if_it_is_read(tmp_path, monkeypatch):
    sought = []
    monkeypatch.setattr(judge, "find_witness", lambda compared: sought.append(compared.name))
    defines = {name: variable("a", ["date"], "1", output="figure") for name in ("x", "y")}
    changes = [amend(name, **{name: {"formula": "b"}}) for name in defines]
    provisions = [provision(name, {name: own}) for name, own in defines.items()]
    own = book(tmp_path, amendment("A", "2027-02-01", *changes), provisions=provisions, parameters=PARAMETERS)
    report = own.diff("2027-01-01", "2027-02-01", affecting=["y"])
    assert verdicts(pickle.loads(pickle.dumps(report))) == [{"kind": "undecided"}]
    assert sought == ["y"]


def test_a_change_affects_an_output_that_looks_back_at_it_after_it_has_ended(tmp_path):
    brief = amendment("A", "2027-02-01", {"set": "a", "value": "2"}, ends="2027-03-01")
    bill = variable("sum(net, over = period, from = period - 3, to = period)", MONTHLY, "1", output="figure")
    later = amendment("B", "2027-04-01", insert("bill", {"bill": bill}))
    own = rules(tmp_path, {"net": variable("a * sum(t.x, over = date)", MONTHLY, "1")}, brief, later)
    assert [edit["affects"] for edit in own.diff("A").as_json()["edits"]] == [["bill"], ["bill"]]


@pytest.mark.parametrize(
    "manifest",
    [
        {"dimensions": {"site": {"choices": ["A", "B"]}}},
        {"tables": TABLES | {"t": table("x", decimals="0")}},
        {"tables": TABLES | {"t": table("x") | {"decimal": "comma"}}},
    ],
)
def test_a_change_to_how_data_is_read_affects_its_readers(tmp_path, manifest):
    defines = {"result": variable("t.x", DAILY, "1", output="figure")}
    rules(tmp_path / "old", defines)
    assert (
        rules(tmp_path / "new", defines, **manifest)
        .diff(base=tmp_path / "old", affecting=["result"])
        .as_json()["edits"]
    )


def test_a_verdict_does_not_depend_on_what_was_judged_before(tmp_path):
    old, new = "if(t.x > 7, t.x * u.y, 0)", "if(t.x >= 7, t.x * u.y, 0)"
    first = verdict(tmp_path / "a", old, new, DAILY)
    verdict(tmp_path / "b", "a * b", "a + b")
    search._witnesses.cache_clear()
    assert verdict(tmp_path / "a", old, new, DAILY) == first


@pytest.mark.parametrize(
    "folder", [ROOT, *sorted(own for own in (ROOT / "examples").iterdir() if own.is_dir())], ids=lambda own: own.name
)
def test_no_bundled_change_is_undecided(folder, monkeypatch):
    # A witness is a witness before it is shrunk, and shrinking takes most of the time.
    monkeypatch.setattr(search, "_SHRINKING_RUNS", 0)
    monkeypatch.setattr(search, "_witnesses", lambda _: [])
    own, kinds = Rulebook(folder), set()
    for id in load_book(folder).amendments:
        for edit in own.diff(id).as_json()["edits"]:
            fields = [field for field in edit["fields"] if field["before"] and field["after"]]
            assert all(field["verdict"] for field in fields if field["field"].startswith(("formula", "condition")))
            kinds |= {field["verdict"]["kind"] for field in edit["fields"] if field["verdict"]}
    assert "undecided" not in kinds
