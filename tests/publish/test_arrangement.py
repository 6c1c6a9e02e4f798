"""What a redline's page leads with, what it folds, and how it marks what is assumed."""

import html
import re

import pytest
from books import CENTS, amendment, book, insert, provision, rate, times, variable
from helpers import inforce

GUESSED = {"rate": {"unit": "$/MWh", "value": "1", "assumed": "No source gives it."}}


@pytest.fixture
def redline(tmp_path):
    def shown(*changes, dates=None, **fields):
        """The words that are in sight, and those that are folded."""
        book(tmp_path, amendment("A", "2027-03-01", *changes, **(dates or {})), **fields)
        page = inforce("diff", "A", "--rulebook", tmp_path, "--format", "html").out.partition("<h2>")[2]
        folds = re.compile("</summary>(.*?)</details>", re.S)
        return words(folds.sub(" ", page)), words(" ".join(folds.findall(page)))

    return shown


def words(markup):
    spaced = re.sub("</(div|p|li|dt|h2|h3)>|</span><div>", " ", markup)
    return " ".join(html.unescape(re.sub("<.*?>", "", spaced, flags=re.S)).split())


def test_a_new_variable_is_its_text_and_one_equation_with_a_sign_of_the_rest(redline):
    fee = {"fee": variable("2 * rate", [], "$/MWh", description="The fee.", round=CENTS)}
    checks = {"small": {"guards": "charge", "for_each": "meter", "require": "meter.energy < 9", "message": "too much"}}
    seen, folded = redline(insert("fee", fee, text="A fee is due.", checks=checks, defects=["A gap."]))
    assert seen.partition("Affects charge. ")[2] == (
        "A fee is due. new fee=2×rate "
        "1 definition added · 1 data check added · Faults in the source · What the symbols mean"
    )
    for said in ("The fee. In $/MWh; rounded to 0.01", "meter.energysite,date<9", "otherwise too much", "A gap."):
        assert said in folded


def test_a_change_that_can_move_an_amount_is_never_folded(redline):
    changed = {"charge": {"round": CENTS, "description": "What is paid."}}
    seen, folded = redline({"amend": "energy", "based_on": "baseline", "defines": changed})
    assert "rounded to 0.01" in seen
    assert "Different: chargesite,date was" in seen
    assert "What is paid." in folded
    assert seen.endswith("1 definition added")


@pytest.mark.parametrize(
    ("before", "after", "tag"),
    [({}, {"assumed": "?"}, "new value"), (GUESSED, {}, "old value"), (GUESSED, {"assumed": "?"}, "both values")],
)
def test_a_value_says_which_side_is_assumed(redline, before, after, tag):
    seen, _ = redline(rate(3, **after), **({"parameters": before} if before else {}))
    assert f"Value 13 $/MWh {tag} assumed" in seen


def test_a_witness_marks_an_assumed_value_that_it_reads_through_another_variable(redline, tmp_path):
    fee = provision("fee", {"fee": variable("rate", [], "$/MWh")}, "s.2")
    energy = provision("energy", {"charge": variable("fee * meter.energy", ["site", "date"], output="amount")})
    change = times(2) | {"defines": {"charge": {"formula": "2 * fee * meter.energy"}}}
    seen, folded = redline(change, parameters=GUESSED, provisions=[energy, fee])
    assert "on invented data. uses assumed values" in seen
    assert "rate is 1. assumed" in folded
    assert "with rate = 1 (assumed)" in inforce("diff", "A", "--rulebook", tmp_path).out


def test_an_assumed_date_is_marked_where_it_heads_a_stage(redline):
    events = {"rain": {"description": "It rains.", "date": "2027-04-01", "assumed": "A forecast."}}
    seen, _ = redline(rate(3, ends="rain"), events=events)
    assert seen.startswith("From 2027-03-01 Parameter rate")
    assert "From 2027-04-01: It rains date assumed The rulebook calls this event rain." in seen
    assert redline(rate(3), dates={"assumed": "A guess."})[0].startswith("From 2027-03-01 date assumed")


def test_an_event_with_no_date_heads_its_stage_in_words(redline):
    seen, _ = redline(rate(3, ends="first_rain"), events={"first_rain": {"description": "It rains."}})
    assert "From a day not yet set: It rains The rulebook calls this event first_rain." in seen


def test_an_effect_prints_a_name_that_is_gone_as_its_equation_did(redline):
    extra = provision("extra", {"extra": variable("rate * meter.energy", ["site", "date"])}, "s.2")
    energy = provision("energy", {"charge": variable("rate * meter.energy + extra", ["site", "date"], output="amount")})
    change = times(1) | {"defines": {"charge": {"formula": "rate * meter.energy"}}}
    repeal = {"repeal": "extra", "based_on": "baseline"}
    seen, _ = redline(change, repeal, provisions=[energy, extra], symbols={"extra": "Z"})
    assert "Effect: it takes Zsite,date from chargesite,date." in seen
