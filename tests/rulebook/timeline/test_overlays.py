from itertools import permutations
from pathlib import Path

import pytest
from books import (
    ENERGY,
    amendment,
    book,
    charge,
    faults,
    insert,
    provision,
    rate,
    rate_on,
    refusal,
    settle,
    times,
    variable,
)

MARCH, JUNE, JULY = "2027-03-01", "2027-06-01", "2027-07-01"
REPEAL = {"repeal": "energy", "based_on": "baseline"}


def test_an_insert_adds_a_provision_in_the_order_of_its_section(tmp_path):
    fee = insert("fee", {"fee": variable("7", output="amount")}, section="s.1A")
    rules = book(tmp_path, amendment("A", JUNE, fee), provisions=[provision("last", section="s.10"), ENERGY])
    assert list(rules.version("2027-05-31").sections) == ["energy", "last"]
    assert list(rules.version(JUNE).sections) == ["energy", "fee", "last"]
    assert settle(rules, "2027-06", ()).totals == {"charge": 30, "fee": 7}


def test_an_amend_keeps_what_it_does_not_name_and_removes_what_it_lists(tmp_path):
    rounded = variable("meter.energy * rate / 4", ["site", "date"], output="amount", round={"to": 1, "direction": "up"})
    remove = {"amend": "energy", "based_on": "A", "remove": ["defines.charge.round"]}
    changes = amendment("A", JUNE, times(1.5)), amendment("B", JULY, remove)
    rules = book(tmp_path, *changes, provisions=[provision("energy", {"charge": rounded})])
    assert [charge(rules, day) for day in (MARCH, JUNE, JULY)] == [1, 2, 1.5]


@pytest.mark.parametrize("path", ["text", "title", "defines.fee", "defines.charge.when", "title.x"])
def test_only_an_optional_field_that_is_there_can_be_removed(tmp_path, path):
    rules = book(tmp_path, amendment("A", JUNE, {"amend": "energy", "based_on": "baseline", "remove": [path]}))
    assert refusal(rules.version, JUNE) == f"energy has no '{path}' to remove"


def test_a_repealed_provision_can_be_inserted_again(tmp_path):
    rules = book(tmp_path, amendment("A", JUNE, REPEAL), amendment("B", JULY, insert("energy")))
    assert [rules.version(day).sections for day in (MARCH, JUNE, JULY)] == [{"energy": "s.1"}, {}, {"energy": "s.2"}]


def test_renumbering_does_not_change_the_wording(tmp_path):
    renumber = amendment("A", MARCH, {"renumber": "energy", "section": "s.5"})
    rules = book(tmp_path, renumber, amendment("B", JUNE, times(2)))
    assert (rules.version(JUNE).sections, charge(rules, JUNE)) == ({"energy": "s.5"}, 2)


def test_a_provision_inserted_again_does_not_take_the_number_of_the_repealed_one(tmp_path):
    renumber = amendment("A", MARCH, {"renumber": "energy", "section": "s.5"})
    rules = book(tmp_path, renumber, amendment("B", JUNE, REPEAL), amendment("C", JULY, insert("energy")))
    assert rules.version(JULY).sections == {"energy": "s.2"}


def test_the_latest_setting_wins_and_the_earlier_returns_when_it_ends(tmp_path):
    rules = book(tmp_path, amendment("Z", MARCH, rate(2)), amendment("A", JUNE, rate(3), ends=JULY))
    assert [rate_on(rules, day) for day in ("2027-02-28", MARCH, JUNE, "2027-06-30", JULY)] == list("12332")
    assert rules.version(JULY).label == "A-ends@2027-07-01"


def test_a_change_can_have_dates_of_its_own(tmp_path):
    rules = book(tmp_path, amendment("A", MARCH, rate(3, effective=JUNE, ends=JULY), rate(2)))
    assert [rate_on(rules, day) for day in (MARCH, JUNE, JULY)] == list("232")


def test_changes_start_and_end_on_events(tmp_path):
    events = {"opening": {"date": JUNE}, "closing": {}}
    rules = book(tmp_path, amendment("A", "opening", rate(2), ends="closing"), events=events)
    assert [rate_on(rules, day) for day in ("2027-05-31", JUNE, "2999-12-31")] == list("122")
    assert rate_on(rules, JULY, assume={"closing": JULY}) == "1"


def test_a_change_waits_for_an_event_without_a_date(tmp_path):
    rules = book(tmp_path, amendment("A", MARCH, rate(2), rate(3, effective="later"), events={"later": {}}))
    assert [rate_on(rules, JULY), rate_on(rules, JULY, assume={"later": JUNE})] == ["2", "3"]


def test_a_later_change_can_build_on_one_stage_of_an_amendment(tmp_path):
    staged = amendment("A", MARCH, times(2), times(3, "A", effective="later"), events={"later": {"date": JUNE}})
    rules = book(tmp_path, staged, amendment("B", JULY, times(4, "A@later")))
    assert [charge(rules, day) for day in (MARCH, JUNE, JULY)] == [2, 3, 4]


@pytest.mark.parametrize("based_on", ["any", ["baseline", "A"]])
def test_a_change_can_fit_several_wordings(tmp_path, based_on):
    rules = book(tmp_path, amendment("A", MARCH, times(2)), amendment("B", JUNE, times(3, based_on)))
    assert [charge(rules, JUNE), charge(rules, JUNE, without="A")] == [3, 3]


def test_based_on_orders_changes_of_the_same_day(tmp_path):
    assert charge(book(tmp_path, amendment("Z", JUNE, times(2)), amendment("A", JUNE, times(3, "Z"))), JUNE) == 3


def test_a_superseded_amendment_ends_when_its_successor_starts(tmp_path):
    rules = book(tmp_path, amendment("A", MARCH, times(2), rate(5)), amendment("B", JUNE, times(3), supersedes=["A"]))
    assert [charge(rules, "2027-05-31"), charge(rules, JUNE), charge(rules, JUNE, without="B")] == [10, 3, 10]


def test_superseding_an_amendment_does_not_rename_a_past_version(tmp_path):
    together = amendment("A", MARCH, times(2)), amendment("B", MARCH, rate(2))
    rules = book(tmp_path, *together, amendment("C", JUNE, supersedes=["B"]))
    assert rules.version(MARCH).label == "A+B@2027-03-01"


def test_an_amendment_that_ends_before_it_starts_supersedes_nothing(tmp_path):
    lapsed = amendment("B", JULY, rate(3), ends="deadline", supersedes=["A"])
    rules = book(tmp_path, amendment("A", MARCH, rate(2)), lapsed, events={"deadline": {"date": JUNE}})
    assert rate_on(rules, JULY) == "2"


def test_a_requirement_must_be_in_force_on_the_same_days(tmp_path):
    rules = book(tmp_path, amendment("A", JULY, rate(2)), amendment("B", JUNE, times(3), requires=["A"]))
    (fault,) = faults(rules.version, JUNE)
    assert (fault.message, fault.dates) == ("B requires A, which is not in force", "2027-06-01 to 2027-06-30")
    assert charge(rules, JULY) == 6


def test_a_conflict_shows_both_places_and_blocks_only_its_dates(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rules = book(Path(), amendment("A", MARCH, times(2), ends=JULY), amendment("B", JUNE, times(3)))
    assert [charge(rules, "2027-05-31"), charge(rules, JULY)] == [2, 3]
    (fault,) = faults(charge, rules, "2027-05..2027-07")
    assert str(fault).splitlines() == [
        "error[conflict]: A and B both change energy from the same wording",
        "  at amendments/B.yaml:6:10",
        "    | - amend: energy",
        "    |          ^",
        "  A: amendments/A.yaml:7:10",
        "  holds 2027-06-01 to 2027-06-30",
        "  hint: Redraft one to build on the other and say so (based_on: A), or end or supersede one.",
    ]
    assert rules.check() == (fault,)


@pytest.mark.parametrize(
    ("first", "day", "second", "message"),
    [
        (rate(2), JUNE, rate(3), "A and B both change rate from the same day"),
        (times(2), JUNE, times(3), "A and B both change energy from the same day"),
        (REPEAL, MARCH, times(3), "A and B both change energy from the same wording"),
        (times(2), MARCH, REPEAL, "A and B both change energy from the same wording"),
        (insert("fee"), MARCH, insert("fee"), "A and B both insert fee"),
        (rate(2), MARCH, insert("energy"), "B inserts energy, which the baseline already has"),
        (times(2), JULY, times(3, "A"), "B changes energy as worded by A, and that wording is not in force"),
    ],
)
def test_conflicts(tmp_path, first, day, second, message):
    rules = book(tmp_path, amendment("A", day, first), amendment("B", JUNE, second))
    assert refusal(rules.version, JUNE) == message


@pytest.mark.parametrize("ids", ["AB", "ABC"])
def test_repeals_of_the_same_day_agree(tmp_path, ids):
    assert book(tmp_path, *(amendment(id, JUNE, REPEAL) for id in ids)).version(JUNE).sections == {}


@pytest.mark.parametrize("ids", list(permutations("ABC")), ids="".join)
def test_ids_do_not_decide_whether_a_tie_is_a_conflict(tmp_path, ids):
    changes = [REPEAL | {"based_on": "any"}] * 2 + [times(2, "any")]
    rules = book(tmp_path, *(amendment(id, JUNE, change) for id, change in zip(ids, changes, strict=True)))
    assert {fault.code for fault in faults(rules.version, JUNE)} == {"conflict"}


def test_no_rules_are_in_force_before_the_baseline(tmp_path):
    message = "no rules are in force on 2026-12-31: the rulebook starts on 2027-01-01"
    assert refusal(book(tmp_path).version, "2026-12-31") == message
