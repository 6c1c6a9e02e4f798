"""The two clocks, the scenario flags, and what a run takes on trust."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest
from books import (
    ENERGY,
    amendment,
    book,
    charge,
    daily_meter,
    faults,
    provision,
    rate,
    rate_on,
    settle,
    times,
    variable,
)
from helpers import inforce

MARCH, JUNE, JULY = "2027-03-01", "2027-06-01", "2027-07-01"


def test_a_retroactive_correction_leaves_the_view_as_known_then(tmp_path):
    correction = amendment("FIX", MARCH, times(3, "A"), published=JULY)
    rules = book(tmp_path, amendment("A", MARCH, times(2), published="2027-02-01"), correction)
    assert [charge(rules, MARCH, known_at=day) for day in ("2027-01-31", "2027-06-30", JULY, None)] == [1, 2, 3, 3]


def test_an_unpublished_amendment_becomes_known_when_it_takes_effect(tmp_path):
    rules = book(tmp_path, amendment("A", JUNE, rate(2)))
    assert [rate_on(rules, JULY, known_at=day) for day in ("2027-05-31", JUNE)] == ["1", "2"]


def test_the_date_of_an_event_has_its_own_publication(tmp_path):
    events = {"closing": {"date": JUNE, "published": JULY}}
    rules = book(tmp_path, amendment("A", MARCH, rate(2), ends="closing"), events=events)
    assert [rate_on(rules, JUNE, known_at=day) for day in (JUNE, JULY)] == ["2", "1"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    book(
        folder,
        amendment("APPROVED", MARCH, rate(2), ends="2028-01-01"),
        amendment("DRAFT", JUNE, rate(3), status="draft"),
        amendment("UNDATED", None, rate(4)),
        amendment("WAITING", "launch", rate(5)),
        amendment("STAGED", None, rate(6, effective="launch"), status="proposed"),
        events={"launch": {}},
    )
    return folder


def show(folder, flags):
    return inforce("show", "rate", "--on", JULY, "--format", "json", "--rulebook", folder, *flags.split())


@pytest.mark.parametrize(
    ("flags", "value"),
    [
        ("", "2"),
        ("--without APPROVED", "1"),
        ("--with APPROVED@2027-07-02", "1"),
        ("--with DRAFT", "3"),
        ("--with DRAFT --with DRAFT", "3"),
        ("--with DRAFT --known-at 2027-01-01", "3"),
        ("--with UNDATED@2027-07-01", "4"),
        ("--assume launch=2027-07-01", "5"),
        ("--with WAITING@2027-07-01", "5"),
        ("--with STAGED@2027-07-01 --without WAITING", "6"),
        ("--with DRAFT --set rate=-4.00", "-4.00"),
        ("--known-at 2027-02-28", "1"),
    ],
)
def test_flags(folder, flags, value):
    assert json.loads(show(folder, flags).out)["parameters"][0]["value"] == value


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--with DRAFTS", "the rulebook has no amendment 'DRAFTS'"),
        ("--without NONE", "the rulebook has no amendment 'NONE'"),
        ("--with UNDATED", "UNDATED has no date"),
        ("--with DRAFT@", "'' is not a date"),
        ("--with DRAFT@2027-02-30", "'2027-02-30' is not a date"),
        ("--with DRAFT --without DRAFT", "DRAFT is both included and left out"),
        ("--with DRAFT@2027-01-01 --with DRAFT@2027-01-02", "DRAFT is given twice, in different ways"),
        (
            "--with APPROVED@2028-01-01",
            "APPROVED would never apply: it ends or is superseded by 2028-01-01, when it would start",
        ),
        ("--with WAITING@2027-01-01 --with STAGED@2027-01-02", "two amendments would give launch different dates"),
        ("--assume launch", "'launch' has no ="),
        ("--assume lunch=2027-01-01", "the rulebook has no event 'lunch'"),
        ("--assume launch=soon", "'soon' is not a date"),
        ("--set rat=1", "the rulebook has no parameter 'rat'"),
        ("--set rate=1,000", "rate cannot be '1,000'"),
        ("--set rate=1 --set rate=2", "rate is given twice, in different ways"),
        ("--known-at 2027-06", "'2027-06' is not a date"),
    ],
)
def test_misused_flags(folder, flags, message):
    code, out, err = show(folder, flags)
    assert (code, out, err.splitlines()[0]) == (2, "", f"error[usage]: {message}")


@pytest.mark.parametrize("value", ["25%", Fraction(1, 4), Decimal("2.5E-1")])
def test_a_value_set_from_python_is_exact(tmp_path, value):
    assert charge(book(tmp_path), JUNE, set={"rate": value}) == Fraction(1, 4)


def assumed(rules, period, **options):
    return [(own.id, own.kind) for own in settle(rules, period, **options).assumptions]


@pytest.fixture
def doubtful(tmp_path):
    unused = provision("unused", {"other": variable("1")}, assumed="Not needed for the charge.")
    return book(
        tmp_path,
        amendment("A", JUNE, times(2), assumed="No date was given.", not_before=MARCH),
        amendment("B", "launch", times(3, "A")),
        provisions=[ENERGY | {"assumed": "The source is unclear."}, unused],
        parameters={"rate": {"unit": "$/MWh", "value": "1", "assumed": "Never published."}},
        events={"launch": {"date": JULY, "assumed": "A guess.", "not_before": JULY}},
    )


def test_a_run_reports_what_it_rests_on_from_the_first_day_that_it_could_matter(doubtful):
    always = [("energy", "reading"), ("rate", "value")]
    assert assumed(doubtful, "2027-02-28") == always
    assert assumed(doubtful, MARCH) == [("A", "date"), *always]
    assert assumed(doubtful, JULY) == [("A", "date"), always[0], ("launch", "event"), always[1]]


def test_strict_lists_everything_assumed_until_each_is_given_or_accepted(doubtful):
    text = "\n".join(map(str, faults(settle, doubtful, JULY, strict=True)))
    assert [why for why in ("No date was", "is unclear", "Never published", "A guess") if why not in text] == []
    given = {"with_": {"A": JUNE}, "assume": {"launch": JULY}, "set": {"rate": 2}}
    assert charge(doubtful, JULY, strict=True, accept="energy", **given) == 6


def test_strict_fails_the_command_and_accept_refuses_an_unknown_id(doubtful, tmp_path):
    command = ["settle", daily_meter(tmp_path), "--period", "2027-01", "--rulebook", tmp_path, "--strict"]
    assert inforce(*command).code == 1
    assert inforce(*command, "--accept", "energy", "--set", "rate=1").code == 0
    assert inforce(*command, "--accept", "enrgy").code == 2


@pytest.mark.parametrize(
    "change",
    [{"repeal": "discount", "based_on": "baseline"}, {"amend": "discount", "based_on": "any", "remove": ["defines"]}],
)
def test_the_assumed_date_on_which_a_case_went_is_reported(tmp_path, change):
    general = provision("energy", {"charge": ENERGY["defines"]["charge"] | {"when": "otherwise"}})
    discount = provision("discount", {"charge": {"when": "meter.energy < 5", "formula": "0"}}, section="s.2")
    rules = book(tmp_path, amendment("A", JUNE, change, assumed="A guess."), provisions=[general, discount])
    assert (charge(rules, JULY), assumed(rules, JULY)) == (1, [("A", "date")])


def test_the_assumed_date_on_which_a_change_was_superseded_is_reported(tmp_path):
    rules = book(tmp_path, amendment("A", MARCH, rate(2)), amendment("B", JUNE, supersedes=["A"], assumed="A guess."))
    assert (charge(rules, JULY), assumed(rules, JULY)) == (1, [("B", "date")])
