"""Mistakes that only show from one version to another."""

import pytest
from books import ENERGY, amendment, book, provision, rate, settle, times, variable

DAILY = ["site", "date"]
MONTHLY = ["site", "period"]
BILL = provision("bill", {"bill": variable("sum(charge, over = date)", MONTHLY, output="amount")}, "s.2")


def found(rules):
    return [(own.code, own.severity, own.dates) for own in rules.check() if own.code != "unreached"]


def amend(id, **defines):
    return {"amend": id, "based_on": "baseline", "defines": defines}


def two_cases(first, second, **others):
    fee = variable("1", DAILY, when=first)
    return [
        provision("a", {"fee": fee, **others}),
        provision("b", {"fee": {"when": second, "formula": "2"}}, "s.2"),
    ]


def test_finer_rounding_opens_a_gap(tmp_path):
    billed = variable("meter.energy", DAILY, "MWh", round={"to": "1", "ties": "away-from-zero"})
    finer = amendment("FINER", "2027-03-01", amend("a", billed={"round": {"to": "0.1", "ties": "away-from-zero"}}))
    rules = book(tmp_path, finer, provisions=two_cases("billed <= 10", "billed >= 11", billed=billed))
    assert found(rules) == [("gap", "error", "from 2027-03-01")]


@pytest.mark.parametrize(("status", "severity"), [("approved", "error"), ("draft", "warning")])
def test_a_draft_that_ends_on_an_undated_event_meets_all_later_rules(tmp_path, status, severity):
    draft = amendment("A", "2027-02-01", times(2), status="draft", ends="rain")
    later = amendment("B", "2027-06-01", times(3), status=status)
    rules = book(tmp_path, draft, later, events={"rain": {"description": "It rains."}})
    assert [own[:2] for own in found(rules)] == [("conflict", severity)]


@pytest.mark.parametrize(("day", "codes"), [("2027-02-01", []), ("2027-02-15", ["undecided", "undecided"])])
def test_no_proof_rests_on_a_monthly_value_whose_rules_change_in_the_month(tmp_path, day, codes):
    cases = two_cases("rate * meter.energy <= 5", "monthly * meter.energy > 5", monthly=variable("rate", unit="$/MWh"))
    rules = book(tmp_path, amendment("UP", day, rate(2)), provisions=cases)
    assert [code for code, *_ in found(rules)] == codes


def test_a_date_lies_in_its_period(tmp_path):
    assert found(book(tmp_path / "a", provisions=two_cases("period < 2028-03", "date >= 2028-03-01"))) == []
    leap = book(tmp_path / "b", provisions=two_cases("period >= 2028-03", "date <= 2028-02-28"))
    (gap,) = (own.message for own in leap.check() if own.code == "gap")
    assert gap.endswith("when period = 2028-02 and date = 2028-02-29")


LEVY = {"levy": variable("rate * meter.energy", DAILY)}


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (amend("bill", bill={"formula": "sum(charge + levy, over = date)"}, **LEVY), "not-in-force"),
        (amend("energy", charge={"per": ["site", "hour"], "repeats": ["meter.energy"]}), "dimension"),
    ],
)
def test_a_change_that_makes_its_first_month_impossible(tmp_path, change, code):
    provisions = [ENERGY, BILL]
    if code == "dimension":
        provisions[1] = provision("bill", {"bill": variable("max(charge, over = [site, hour])", keys="found")}, "s.2")
    middle = book(tmp_path / "middle", amendment("X", "2027-02-15", change), provisions=provisions)
    assert found(middle) == [(code, "error", "2027-02-01 to 2027-02-28")]
    assert found(book(tmp_path / "first", amendment("X", "2027-02-01", change), provisions=provisions)) == []


def test_a_formula_may_keep_a_new_variable_to_its_own_dates(tmp_path):
    change = amend("bill", bill={"formula": "sum(if(date >= 2027-02-15, levy, 0), over = date)"}, **LEVY)
    rules = book(tmp_path, amendment("X", "2027-02-15", change), provisions=[ENERGY, BILL])
    assert found(rules) == []
    assert settle(rules, "2027-02", "bill").totals == {"bill": 14}


@pytest.mark.parametrize(
    ("formula", "warned"),
    [
        ("levy - previous(levy)", "2027-06-01 to 2027-06-30"),
        ("mean(levy, over = period, from = period - 2, to = period)", "2027-06-01 to 2027-07-31"),
        ("if(period == 2027-06, 0, previous(levy, 2))", "2027-07-01 to 2027-07-31"),
        ("if(period == 2027-06, 0, previous(levy))", False),
        ("previous(bill)", False),
    ],
)
def test_a_look_back_to_before_a_variable_began(tmp_path, formula, warned):
    levy, growth = variable("2 * bill", MONTHLY), variable(formula, MONTHLY)
    later = amendment("X", "2027-06-01", amend("bill", levy=levy, growth=growth))
    faults = [own for own in book(tmp_path, later, provisions=[ENERGY, BILL]).check() if own.code != "unreached"]
    assert bool(faults) == bool(warned)
    for fault in faults:
        assert fault.message.startswith(
            f"growth cannot be worked out for {warned}, as it looks back too far: levy is not"
        )
        assert fault.message.endswith("its dates are from 2027-06-01")


@pytest.mark.parametrize(("format", "severity"), [("1", "warning"), ("2", "error")])
def test_a_constant_summed_over_ids_with_no_register(tmp_path, format, severity):
    total = variable("if(month_of_year(period) == 7, sum(1 + bill, over = site), 0)")
    rules = book(tmp_path, provisions=[ENERGY, BILL, provision("total", {"total": total}, "s.3")], format=format)
    assert found(rules) == [("dimension", severity, "from 2027-01-01")]
