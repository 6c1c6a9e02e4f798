"""Drafts among approved rules: where their faults are reported, that the hints mend them, and that approval is safe."""

import pytest
from books import ENERGY, amendment, book, daily_meter, faults, insert, provision, rate, settle, times, variable
from helpers import inforce

DAILY = ["site", "date"]
FEBRUARY, MARCH, JUNE = "2027-02-01", "2027-03-01", "2027-06-01"
TAX = provision("tax", {"tax": variable("5% * charge", DAILY)}, "s.2")
RAIN = {"rain": {"description": "It rains.", "date": JUNE}}


@pytest.fixture
def check(tmp_path_factory):
    def findings(*amendments, **fields):
        rules = book(tmp_path_factory.mktemp("book"), *amendments, **fields)
        return [own for own in rules.check() if own.code != "unreached"]

    return findings


def draft(*arguments, **fields):
    return amendment("D", *arguments, status="draft", **fields)


def approved(own):
    return own | {"status": "approved"}


def example(value, period):
    given, expect = {"meter": "site,energy\nA,2\n"}, {"charge": f"site,value\nA,{value}\n"}
    return {"title": "Two MWh", "period": period, "given": given, "expect": expect}


def brief(findings):
    return [(own.severity, own.code, own.place.file.rpartition("/")[2]) for own in findings]


def amend(id, based_on="baseline", **fields):
    return {"amend": id, "based_on": based_on, **fields}


@pytest.mark.parametrize("id", ["A", "Z"])
@pytest.mark.parametrize(
    ("day", "field", "value"),
    [(FEBRUARY, "ends", MARCH), (MARCH, "based_on", "{}"), ("2027-04-01", "based_on", "{}")],
)
def test_a_conflict_is_the_drafts_and_its_hint_mends_it(check, id, day, field, value):
    rule = amendment(id, MARCH, times(2))
    (finding,) = check(rule, draft(day, times(3)))
    assert brief([finding]) == [("error", "conflict", "D.yaml")]
    assert f"'{field}: {value.format(id)}'" in finding.hint
    assert check(rule, draft(day, times(3) | {field: value.format(id)})) == []


def test_the_rules_that_build_on_a_displaced_one_are_not_blamed(check, tmp_path):
    rules = amendment("A", MARCH, times(2)), amendment("B", JUNE, times(4, "A")), draft(FEBRUARY, times(3))
    assert brief(check(*rules)) == [("error", "conflict", "D.yaml")]
    assert brief(faults(settle, book(tmp_path, *rules), JUNE, with_=["D"])) == [("error", "conflict", "D.yaml")]


def test_a_conflict_of_approved_rules_is_not_put_on_a_draft(check):
    rules = amendment("A", JUNE, times(2, "GONE")), amendment("GONE", FEBRUARY, times(5), ends=MARCH)
    assert brief(check(*rules, draft(MARCH, times(3)))) == [("error", "conflict", "A.yaml")]


@pytest.mark.parametrize("later", [amendment("B", JUNE, times(4, "A")), amendment("B", JUNE, rate(2), requires=["A"])])
def test_superseding_what_an_approved_rule_needs_is_the_drafts_conflict(check, later):
    rules = amendment("A", FEBRUARY, times(2)), later
    (finding,) = check(*rules, draft(MARCH, rate(3), supersedes=["A"]))
    assert brief([finding]) == [("error", "conflict", "D.yaml")]
    assert "Supersede B too" in finding.hint
    assert check(*rules, draft(MARCH, rate(3), supersedes=["A", "B"])) == []


def test_a_draft_is_told_to_end_with_the_wording_that_it_builds_on(check):
    rule = amendment("A", FEBRUARY, times(2), ends="rain")
    assert "Add 'ends: rain'" in check(rule, draft(MARCH, times(3, "A")), events=RAIN)[0].hint
    assert check(rule, draft(MARCH, times(3, "A", ends="rain")), events=RAIN) == []


@pytest.mark.parametrize("day", [MARCH, JUNE])
def test_two_drafts_may_be_alternatives(check, day):
    first, second = amendment("A", MARCH, times(2), status="draft"), draft(day, times(3))
    (finding,) = check(first, second)
    assert (finding.severity, finding.dates) == ("warning", f"from {day}, if A and D both apply")
    assert "add 'supersedes: [A]' to D" in finding.hint
    assert "'based_on: A' and 'requires: [A]'" in finding.hint
    assert check(first, draft(day, times(3, "A"), requires=["A"])) == []
    second |= {"supersedes": ["A"]}
    assert check(first, second) == check(approved(first), second) == []
    assert [own.hint for own in check(first, approved(second))] == ["Write 'status: withdrawn'."] * (day == MARCH)
    assert check(first | {"status": "withdrawn"}, approved(second)) == []


def test_alternatives_may_declare_the_same_name_but_not_be_asked_for_together(check, tmp_path):
    cap = {"set": "cap", "unit": "$", "value": "5"}
    rivals = amendment("A", MARCH, cap, times(2), status="draft"), draft(MARCH, cap, times(3))
    assert {own.severity for own in check(*rivals)} == {"warning"}
    assert faults(settle, book(tmp_path, *rivals), JUNE, with_=["A", "D"])


@pytest.mark.parametrize("status", ["draft", "approved"])
@pytest.mark.parametrize("field", ["ends", "effective"])
def test_a_reader_is_told_to_keep_to_the_dates_of_what_it_reads(check, status, field):
    levy = insert("levy", {"levy": variable("0", DAILY)}, **{field: "rain"})
    reader = amend("energy", defines={"charge": {"formula": "levy"}})
    (finding,) = check(amendment("D", MARCH, levy, reader, status=status), events=RAIN)
    assert finding.hint.endswith(f"Add '{field}: rain' to energy too.")
    assert check(amendment("D", MARCH, levy, reader | {field: "rain"}, status=status), events=RAIN) == []


def test_a_draft_is_told_to_end_when_what_it_reads_is_repealed(check):
    gone, rules = amendment("A", JUNE, {"repeal": "tax", "based_on": "baseline"}), {"provisions": [ENERGY, TAX]}
    levy = insert("levy", {"levy": variable("tax", DAILY)}, "s.3")
    assert f"Add 'ends: {JUNE}'" in check(gone, draft(MARCH, levy), **rules)[0].hint
    assert check(gone, draft(MARCH, levy | {"ends": JUNE}), **rules) == []


def test_a_draft_is_told_to_give_way_to_a_later_rule_that_it_breaks(check):
    later = amendment("A", JUNE, insert("tax", TAX["defines"]))
    repeal = {"repeal": "energy", "based_on": "baseline"}
    assert f"Add 'ends: {JUNE}' to D" in check(later, draft(MARCH, repeal))[0].hint
    assert check(later, draft(MARCH, repeal, ends=JUNE)) == []


DOUBLED = amendment("A", MARCH, times(2, examples=[example(4, JUNE)]), published=FEBRUARY)


@pytest.mark.parametrize("day", [FEBRUARY, MARCH, "2027-04-01"])
def test_an_example_that_a_draft_makes_false_is_pointed_out_on_the_draft(check, day):
    (finding,) = check(DOUBLED, draft(day, rate(3)))
    assert brief([finding]) == [("warning", "example", "D.yaml")]
    assert finding.message == "with D, the example 'Two MWh' fails: charge, site A is 12, not 4"
    assert finding.hint == f"If that is meant, amend the examples of energy in D{f', from {MARCH}' * (day < MARCH)}."
    mended = draft(day, rate(3), amend("energy", "A", effective=max(day, MARCH), examples=[example(12, JUNE)]))
    assert check(DOUBLED, mended) == check(DOUBLED, approved(mended)) == []


def test_a_draft_that_misses_an_examples_days_or_values_is_passed(check):
    assert check(DOUBLED, draft("2027-07-01", rate(3))) == check(DOUBLED, draft(MARCH, insert("note"))) == []
    assert brief(check(draft(MARCH, rate(3)), provisions=[ENERGY | {"examples": [example(2, JUNE)]}])) == [
        ("warning", "example", "D.yaml")
    ]


def test_a_correction_that_is_published_later_leaves_older_examples_alone(check):
    (finding,) = check(DOUBLED, amendment("D", MARCH, rate(3)))
    assert brief([finding]) == [("warning", "example", "D.yaml")]
    assert "'published: DATE'" in finding.hint
    assert check(DOUBLED, amendment("D", MARCH, rate(3), published="2027-09-01")) == []


def test_an_example_must_hold_under_what_its_author_knew(check):
    known = draft(FEBRUARY, rate(3), published="2027-01-15")
    assert brief(check(DOUBLED, known)) == [("error", "example", "D.yaml")]
    assert brief(check(DOUBLED, approved(known))) == [("error", "example", "A.yaml")]


def test_a_wrong_example_is_not_excused_by_a_correction(check):
    wrong = amendment("A", MARCH, times(2, examples=[example(5, JUNE)]))
    assert brief(check(wrong, amendment("D", MARCH, rate(3), published=JUNE))) == [("error", "example", "A.yaml")]


@pytest.mark.parametrize(
    ("own", "passes"),
    [
        (draft(FEBRUARY, rate(3)), True),
        (draft(MARCH, times(5), supersedes=["A"]), True),
        (draft("rain", times(3, "A", examples=[example(6, JUNE)])), True),
        (draft("rain", times(3, "A", examples=[example(6, "2027-05-01")])), False),
        (draft(JUNE, {"repeal": "tax", "based_on": "baseline"}, {"set": "tax", "unit": "$", "value": "1"}), False),
    ],
)
def test_a_draft_passes_just_where_it_would_once_approved(check, own, passes):
    for form in (own, approved(own)):
        found = check(DOUBLED, form, provisions=[ENERGY, TAX], events=RAIN)
        assert all(finding.severity == "warning" for finding in found) == passes, found


def test_a_draft_must_agree_with_an_approved_amendment_that_waits_for_its_date(check):
    waiting, own = amendment("A", None, times(2)), draft(MARCH, times(3))
    (finding,) = check(waiting, own)
    assert brief([finding]) == [("error", "conflict", "D.yaml")]
    assert "Have it build on D, with 'based_on: D'" in finding.hint
    assert [own.severity for own in check(waiting, approved(own))] == ["error"]
    assert check(amendment("A", None, times(2, "D")), own) == []


@pytest.mark.parametrize(("factor", "severity"), [(2, "warning"), ("nonsense", "error")])
def test_an_old_proposal_with_no_date_does_not_stand_in_the_way(check, factor, severity):
    history = [{"version": "1", "date": "2027-01-05", "reason": "New"}]
    old, own = amendment("OLD", None, times(factor), status="proposed", history=history), draft(MARCH, times(3))
    assert check(old, own)[0].severity == check(old, approved(own))[0].severity == severity


def test_a_reader_that_is_mended_for_too_few_days_says_so(check):
    repeal = {"repeal": "energy", "based_on": "baseline"}
    reader, rules = amend("tax", defines={"tax": {"formula": "0"}}, ends=JUNE), {"provisions": [ENERGY, TAX]}
    assert "the same 'effective' and 'ends'" in check(draft(MARCH, repeal, reader), **rules)[0].hint
    assert check(draft(MARCH, repeal | {"ends": JUNE}, reader), **rules) == []


def test_the_examples_of_a_withdrawn_amendment_are_not_run(check):
    assert check(amendment("OLD", MARCH, times(2, examples=[example(99, JUNE)]), status="withdrawn")) == []


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"with_": ["A"]}, f"A already applies from {FEBRUARY}"),
        ({"with_": ["D"]}, f"D starts on {JUNE}, after the days compared"),
        ({"without": ["D"]}, "D is left out already, as its status is draft"),
        ({"without": ["OLD"]}, "OLD last applies on 2027-01-31, before the days compared"),
        ({"with_": [f"D@{MARCH}"]}, None),
        ({"without": ["A"]}, None),
    ],
)
def test_impact_says_when_an_amendment_cannot_show(tmp_path, asked, message):
    old = amendment("OLD", "2027-01-10", rate(7), ends=FEBRUARY)
    book(tmp_path, old, amendment("A", FEBRUARY, rate(2)), draft(JUNE, rate(3)))
    flags = [word for flag, (id,) in asked.items() for word in (f"--{flag.strip('_')}", id)]
    outcome = inforce("impact", daily_meter(tmp_path, MARCH, 1), "--period", MARCH, "--rulebook", tmp_path, *flags)
    assert (outcome.code, outcome.err.partition("\n")[0]) == (0, f"warning[not-in-force]: {message}" if message else "")
