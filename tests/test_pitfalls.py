"""Faults that users of other rule engines and libraries have met, each with the right result."""

from fractions import Fraction

import pytest
from books import (
    CENTS,
    ENERGY,
    amendment,
    as_yaml,
    book,
    charge,
    daily_meter,
    faults,
    provision,
    rate,
    rate_on,
    refusal,
    settle,
    times,
    variable,
)
from helpers import inforce, write_files

from inforce import Scenario


def formula_book(folder, formula, per=("period",), unit="1", parameters=None, rounding=None, **fields):
    result = variable(formula, per, unit, output="amount", **({"round": rounding} if rounding else {}))
    values = {name: {"unit": "1", "value": value} for name, value in (parameters or {}).items()}
    return book(folder, provisions=[provision("rule", {"result": result}, **fields)], parameters=values)


def result(rules, period="2027-01"):
    return settle(rules, period, "result").totals["result"]


def test_a_cent_is_not_lost_beside_millions(tmp_path):
    example = {"title": "A cent short", "period": "2027-01", "expect": {"result": "value\n68212208.00\n"}}
    rules = formula_book(tmp_path, "68212208.00 + 0.01", examples=[example])
    assert result(rules) == Fraction("68212208.01")
    (failure,) = rules.check()
    assert failure.code == "example"
    assert "68212208.01" in str(failure).replace(",", "")


@pytest.mark.parametrize(
    ("formula", "cents"),
    [
        ("10000000 * 2/37", "540540.54"),
        ("35.785", "35.79"),
        ("-35.785", "-35.79"),
        (" + ".join(["0.025/12"] * 12), "0.03"),
    ],
)
def test_only_the_exact_value_is_rounded(tmp_path, formula, cents):
    assert result(formula_book(tmp_path, formula, rounding=CENTS)) == Fraction(cents)


def test_a_rate_that_changes_within_a_month_is_used_day_by_day(tmp_path):
    assert charge(book(tmp_path, amendment("A", "2027-06-16", rate(2))), "2027-06") == 45


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_two_changes_from_one_wording_conflict_whatever_their_files_are_called(tmp_path, names):
    both = amendment("A", "2027-03-01", times(2)), amendment("B", "2027-06-01", times(3))
    rules = book(tmp_path, files={f"amendments/{n}.yaml": as_yaml(own) for n, own in zip(names, both, strict=True)})
    assert refusal(charge, rules, "2027-06") == "A and B both change energy from the same wording"


def test_a_draft_leaves_no_trace_on_other_runs(tmp_path):
    rules = book(tmp_path, amendment("D", "2029-01-01", times(2), rate(5), status="draft"))
    assert [charge(rules, "2029-01", with_=ids) for ids in ((), "D", ())] == [31, 310, 31]
    assert charge(rules, "2028-12", with_="D") == 31


def test_an_amendment_without_an_end_holds_from_its_first_day_on(tmp_path):
    rules = book(tmp_path, amendment("A", "2027-06-16", rate(2)))
    assert [charge(rules, day) for day in ("2027-06-15", "2027-06-16", "2027-06-17", "2077-01-01")] == [1, 2, 2, 2]


def test_a_parameter_has_no_value_before_its_first(tmp_path):
    rules = book(tmp_path, amendment("A", "2027-07-01", rate(2)), parameters={"rate": {"unit": "$/MWh"}})
    (fault,) = faults(charge, rules, "2027-06-30")
    assert [word for word in ("rate", "s.1", "2027-06-30", "2027-07-01") if word not in str(fault)] == []
    assert charge(rules, "2027-07-01") == 2


def test_an_approved_amendment_without_a_date_is_left_out_and_named(tmp_path):
    book(tmp_path, amendment("UNDATED", None, rate(2)))
    for command in (["timeline"], ["show", "--on", "2027-06-01"], ["check"]):
        assert inforce(*command, "--rulebook", tmp_path).code == 0
    run = inforce("settle", daily_meter(tmp_path), "--period", "2027-06", "--rulebook", tmp_path)
    assert run.code == 0
    assert "UNDATED" in run.out
    assert "it has no date" in run.out


def test_a_carried_balance_is_counted_from_its_opening_and_never_from_a_default(tmp_path):
    balance = variable("previous(balance) + 1", output="figure", stated_in="opening.amount")
    table = {"keys": ["period"], "columns": {"amount": {"unit": "$", "decimals": "2", "absent": "error"}}}
    rules = book(tmp_path, provisions=[provision("account", {"balance": balance})], tables={"opening": table})
    stated = write_files(tmp_path / "stated", {"opening.csv": "period,amount\n2026-12,0\n"})
    assert rules.settle(stated, "2027-03").results["balance"].row(0)[:2] == ("2027-03", 3)
    unstated = write_files(tmp_path / "unstated", {"opening.csv": "period,amount\n"})
    (fault,) = faults(rules.settle, unstated, "2027-03", only="balance")
    assert "balance" in fault.message
    assert "opening" in str(fault)


def test_a_cycle_that_an_amendment_makes_holds_only_from_its_date(tmp_path):
    both = provision("both", {"A": variable("B + 1", output="amount"), "B": variable("1")})
    change = {"amend": "both", "based_on": "baseline", "defines": {"B": {"formula": "A"}}}
    rules = book(tmp_path, amendment("LOOP", "2027-07-01", change), provisions=[both])
    assert settle(rules, "2027-06", "A").totals == {"A": 2}
    assert [(f.message, f.dates) for f in rules.check()] == [("A depends on itself: A -> B -> A", "from 2027-07-01")]


def test_yaml_values_stay_as_written(tmp_path):
    labels = ["4.1", "4.10", "ON", "NO", "0100", "16:00", "null", "1e3"]
    text = "provisions:\n" + "".join(f"- {{id: p{i}, section: {s}, title: T}}\n" for i, s in enumerate(labels))
    text += "- {id: tenth, section: s.1, title: T, defines: {x: {per: [period], unit: $, output: amount, "
    text += "formula: 0.1}}}\n"
    rules = book(tmp_path, files={"rules/rules.yaml": text})
    assert [rules.version("2027-01-01").sections[f"p{i}"] for i in range(len(labels))] == labels
    assert settle(rules, "2027-01", "x").totals == {"x": Fraction(1, 10)}


def test_a_repeated_key_is_refused_with_both_lines(tmp_path):
    text = "provisions:\n- id: a\n  title: One\n  section: s.1\n  title: Two\n"
    (fault,) = faults(book, tmp_path, files={"rules/rules.yaml": text})
    assert (fault.message, fault.place.line, fault.related[0][1].line) == ("'title' is given twice", 5, 3)


def test_a_day_that_does_not_exist_is_refused_with_its_line(tmp_path):
    (fault,) = faults(book, tmp_path, amendment("A", "2025-02-30", rate(2)))
    assert (fault.message, fault.place.line) == ("'2025-02-30' is not a date", 4)


@pytest.mark.parametrize("name", ["E", "I", "S", "N", "Q", "beta", "lambda"])
def test_names_that_mean_something_to_sympy_or_python_are_ordinary(tmp_path, name):
    defines = {name: variable("2", unit="1"), "P": variable("10"), "result": variable(f"{name} * P", output="amount")}
    assert result(book(tmp_path, provisions=[provision("rule", defines)])) == 20


@pytest.mark.parametrize(
    ("formula", "message", "found"),
    [
        ('print("x")', "there is no function 'print'", "print"),
        ("x.__class__", "'.' has no meaning here", ".__class__"),
        ("1 if x > 0 else 2", "expected an operator or the end of the formula, found 'if'", "if x"),
        ("1,000", "'1,000' could be one number or two", "1,000"),
    ],
)
def test_python_and_ambiguous_text_are_located_errors(tmp_path, capsys, formula, message, found):
    (fault,) = faults(result, formula_book(tmp_path, formula, parameters={"x": "1"}))
    assert fault.message == message
    assert fault.place.source[fault.place.column - 1 :].startswith(found)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("formula", "value"),
    [("if(a == b, 1, 0)", 1), ("if(a > 5 and b > 0, 1, 0)", 0), ("if(a > 5 or b > 0, 1, 0)", 1), ("2^3", 8)],
)
def test_operators_have_their_plain_meaning(tmp_path, formula, value):
    assert result(formula_book(tmp_path, formula, parameters={"a": "2", "b": "2.0"})) == value


def test_a_value_divided_by_itself_is_not_cancelled(tmp_path):
    (fault,) = faults(result, formula_book(tmp_path, "x/x", parameters={"x": "0"}))
    assert "zero" in fault.message
    assert fault.place.source.strip() == "formula: x/x"


@pytest.mark.parametrize("day", ["2025-03-09", "2025-11-02"])
def test_a_day_on_which_clocks_change_has_288_intervals(tmp_path, day):
    defines = {"result": variable("sum(1, over = interval)", ["date"], "1", output="amount")}
    assert result(book(tmp_path, provisions=[provision("rule", defines)], start="2025-01-01"), day) == 288


def test_the_last_hour_of_a_month_is_under_the_rules_of_that_month(tmp_path):
    hourly = provision("energy", {"charge": variable("rate * meter.energy", ["site", "hour"], output="amount")})
    table = {"keys": ["hour", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "0", "absent": "zero"}}}
    rules = book(tmp_path, amendment("A", "2027-07-01", rate(100)), provisions=[hourly], tables={"meter": table})
    rows = "date,hour,site,energy\n2027-06-30,24,A,1\n2027-07-01,1,A,2\n"
    data = write_files(tmp_path / "data", {"meter.csv": rows})
    assert [rules.settle(data, month).totals["charge"] for month in ("2027-06", "2027-07")] == [1, 200]


def test_repealing_a_variable_in_use_names_its_user_and_the_date(tmp_path):
    total = provision("total", {"total": variable("sum(charge, over = [site, date])")}, section="s.9")
    repeal = amendment("A", "2027-07-01", {"repeal": "energy", "based_on": "baseline"})
    rules = book(tmp_path, repeal, provisions=[ENERGY, total])
    found = [(fault.message, fault.section, fault.dates) for fault in rules.check()]
    assert found == [("'charge' is not defined", "s.9", "from 2027-07-01")]
    assert [found for found in rules.check(scenario=Scenario(without="A")) if found.severity == "error"] == []
    assert rate_on(rules, "2027-07-01") == "1"


def test_a_price_times_a_power_is_not_money(tmp_path):
    defines = {"power": variable("5", unit="MW"), "cost": variable("rate * power")}
    rules = book(tmp_path, provisions=[provision("rule", defines)])
    assert [fault.message for fault in rules.check()] == ["cost is declared in $, but this is in $/h"]
