import copy
import shutil
import tempfile
from datetime import date
from pathlib import Path

import pytest
import yaml
from books import ENERGY, amendment, as_yaml, book_files, charge, insert, provision, rate, times, variable
from helpers import inforce, write_files
from hypothesis import example, given, settings
from hypothesis import strategies as st

from inforce import Rulebook
from inforce.authoring import yaml_writer as writing
from inforce.authoring.draft.changes import provision_fields
from inforce.rulebook.load.book import DEMO_DATA, find_folder, load_book
from inforce.rulebook.load.yaml_reader import parse_yaml
from inforce.rulebook.source import Source
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline

DAY = "2027-06-01"
DRAFT, AMENDMENT = Path("drafts/D.yaml"), Path("amendments/D.yaml")
FEE = provision("fee", {"fee": variable("0", description="A fee.")}, "s.2", text="A fee.", assumed="A guess.")


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start(elsewhere):
    def start(*amendments, wanted=(), **manifest):
        write_files(Path(), book_files(*amendments, provisions=(ENERGY, FEE), **manifest))
        return inforce("draft", "D", "--on", DAY, *wanted)

    return start


def read(path):
    return yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader)


def edit(old, new, path=DRAFT):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def derived(*flags):
    outcome = inforce("draft", "D", *flags)
    assert outcome.code == 0, outcome.err
    return read(AMENDMENT)["changes"]


def refused():
    before = AMENDMENT.exists() and AMENDMENT.read_text()
    outcome = inforce("draft", "D")
    assert outcome.code == 1
    assert before == (AMENDMENT.exists() and AMENDMENT.read_text())
    return outcome.err


def test_only_what_differs_is_kept_and_it_names_the_wording_that_it_met(start):
    start(amendment("A", "2027-02-01", times(2)))
    edit("2 * rate", "3 * rate")
    edit("    assumed: A guess.\n", "")
    edit("        description: A fee.\n", "")
    edit("section: s.2", "section: 4.10")
    assert derived() == [
        times(3, "A"),
        {"renumber": "fee", "section": "4.10"},
        {"amend": "fee", "based_on": "baseline", "remove": ["assumed", "defines.fee.description"]},
    ]


def test_only_a_provision_that_was_written_out_is_repealed(start):
    start(wanted=["s.2"])
    DRAFT.write_text(DRAFT.read_text().partition("  - id: fee")[0])
    assert derived() == [{"repeal": "fee", "based_on": "baseline"}]


def test_a_provision_that_was_not_written_out_is_not_replaced_by_accident(start):
    start(wanted=["fee"])
    edit("- id: fee", "- id: energy")
    assert "energy is in force on 2027-06-01, and was not written out" in refused()


def test_a_draft_affects_only_a_run_that_asks_for_it(start):
    start()
    edit("value: 1\n", "value: 2\n")
    derived()
    assert charge(Rulebook(Path()), "2027-06", with_=["D"]) == 60
    DRAFT.write_text("[broken")
    assert charge(Rulebook(Path()), "2027-06") == 30


def test_what_the_author_adds_to_the_amendment_is_kept(start):
    start()
    edit("value: 1\n", "value: 2\n")
    derived()
    edit(
        "status: draft", "status: proposed\ndecision: Deferred.\nhistory: [{date: 2027-01-05, reason: New}]", AMENDMENT
    )
    edit("value: 2\n", "value: 3\n")
    edit("title: D", "title: Dearer")
    assert derived() == derived() == [rate(3)]
    kept = read(AMENDMENT)
    assert (kept["title"], kept["status"], kept["decision"]) == ("Dearer", "proposed", "Deferred.")
    assert kept["history"] == [{"date": "2027-01-05", "reason": "New"}]
    edit("title: Dearer", "title: One")
    edit("title: Dearer", "title: Another", AMENDMENT)
    assert "'title' has been edited both in the draft and in the amendment" in refused()


def test_changes_edited_by_hand_are_not_overwritten(start):
    start()
    edit("value: 1\n", "value: 2\n")
    derived()
    edit("value: 2\n", "value: 5\n", AMENDMENT)
    assert "edited by hand" in refused()
    edit("value: 2\n", "value: 5\n")
    assert derived() == [rate(5)]


@pytest.mark.parametrize("name", ["D", "other"])
def test_another_amendment_with_the_id_is_left_alone(start, name):
    start()
    edit("value: 1\n", "value: 2\n")
    write_files(Path(), {f"amendments/{name}.yaml": as_yaml(amendment("D", DAY, rate(9), status="draft"))})
    assert "Give the draft another id" in refused()


def test_an_amendment_derived_from_a_colleagues_draft_is_left_alone(start):
    start()
    mine = DRAFT.read_text()
    DRAFT.unlink()
    inforce("draft", "D", "--on", DAY)
    edit("value: 1\n", "value: 9\n")
    derived()
    DRAFT.write_text(mine.replace("value: 1\n", "value: 2\n"))
    assert "derived from another draft" in refused()
    AMENDMENT.unlink()
    assert derived() == [rate(2)]


def test_a_finding_says_to_mend_the_draft(start):
    start()
    edit("formula: rate", "when: rate > 5\n        formula: rate")
    derived()
    assert f"Edit {DRAFT}, then run: inforce draft D" in inforce("check").err
    DRAFT.unlink()
    assert "inforce draft" not in inforce("check").err


@pytest.mark.parametrize("command", [["check"], ["proposal", "D", "--out", "D.html"]])
def test_edits_that_are_not_in_the_amendment_are_not_passed_over_in_silence(start, command):
    start()
    assert "the draft D is left out" in inforce(*command).err
    edit("value: 1\n", "value: 2\n")
    derived()
    edit("value: 2\n", "value: 2  # A remark.\n")
    assert "left out" not in inforce(*command).err
    for slip in ("value: 3", "value: [3"):
        DRAFT.write_text(DRAFT.read_text().replace("value: 3", "value: 2").replace("value: 2", slip))
        assert "the latest edits of the draft D are left out" in inforce(*command).err


@pytest.mark.parametrize(
    ("day", "suggested"),
    [
        ("2013-01-15", "inforce-demo/data --period 2013-01"),
        ("2013-01-20", "inforce-demo/data --period 2013-09"),
        ("2013-03-01", "inforce-demo/data --period 2013-09"),
        ("2030-01-01", "DATA --period 2030-01"),
    ],
)
def test_the_month_suggested_for_the_impact_has_rows(elsewhere, day, suggested):
    shutil.copytree(find_folder(None) / DEMO_DATA, "inforce-demo/data")
    inforce("draft", "D", "reserve_threshold", "--on", day)
    edit("value: 20000000", "value: 1")
    assert f"inforce impact {suggested} " in inforce("draft", "D").out


def test_a_draft_is_not_started_twice(start):
    start()
    edit("value: 1\n", "value: 2\n")
    assert inforce("draft", "D", "--on", DAY).err.startswith("error[exists]")
    assert derived() == [rate(2)]


def test_rules_that_moved_are_not_moved_back(start):
    start()
    write_files(Path(), book_files(amendment("A", "2027-02-01", times(2), insert("new")), provisions=(ENERGY, FEE)))
    edit("value: 1\n", "value: 2\n")
    assert "no longer have energy as it is written here" in inforce("draft", "D").err
    assert derived() == [rate(2)]
    edit("formula: rate", "formula: 3 * rate")
    mend = refused().split("write '")[1].split("'")[0]
    edit(f"energy: {read(DRAFT)['started']['provisions']['energy']}", mend)
    assert derived() == [rate(2), times(3, "A")]


def test_a_conflict_with_a_later_change_comes_with_a_mend_that_works(start):
    start(amendment("LATER", "2027-09-01", times(2)))
    edit("formula: rate", "formula: 3 * rate")
    assert "Add 'ends: 2027-09-01' to the change of energy in D" in inforce("draft", "D").err
    edit("section: s.1\n", "section: s.1\n    ends: 2027-09-01\n")
    assert inforce("draft", "D").err == ""
    assert charge(Rulebook(Path()), "2027-08..2027-09", with_=["D"]) == 3 * 31 + 2 * 30


def test_a_value_follows_one_of_the_same_day_and_gives_way_to_a_later_one(start):
    start(amendment("A", DAY, rate(2)), amendment("B", "2027-09-01", rate(7)))
    edit("value: 2\n", "value: 3\n")
    assert "B sets rate to 7 from 2027-09-01" in inforce("draft", "D").err
    assert derived() == [rate(3, based_on="A")]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("formula: rate", "formula: rat", "unknown-name"),
        ("value: 1\n", "value: one\n", "schema"),
        ("text: A fee.", "txet: A fee.", "schema"),
        ("text: A fee.", "text: A: fee.", "yaml"),
        ("unit: $/MWh", "unit: MW", "schema"),
        (f"effective: {DAY}", "effective: 2027-02-30", "schema"),
        (f"effective: {DAY}", "effective: 2001-01-01", "not-in-force"),
        (f"effective: {DAY}", "effective: soon", "unknown-name"),
        ("id: D", "id: E", "schema"),
        ("title: D", "requires: [NONE]\ntitle: D", "unknown-name"),
    ],
)
def test_a_fault_points_at_the_line_of_the_draft(start, old, new, code):
    start()
    line = DRAFT.read_text().partition(old)[0].count("\n") + 1
    edit(old, new)
    first, place = refused().splitlines()[:2]
    assert first.startswith(f"error[{code}]")
    assert place.startswith(f"  at {DRAFT}:{line}:")


@pytest.mark.parametrize("words", [["../D"], ["baseline"], ["D", "nothing"], ["D", "--amendments", "."]])
def test_bad_usage_writes_nothing(elsewhere, words):
    write_files(Path(), book_files())
    assert inforce("draft", *words, "--on", DAY).code == 2
    assert [path.name for path in Path().iterdir()] == ["rules"]


def test_a_folder_of_amendments_that_is_given_is_written_to(start):
    start()
    edit("value: 1\n", "value: 2\n")
    assert "inforce check --amendments mine" in inforce("draft", "D", "--amendments", "mine").out
    assert read(Path("mine/D.yaml"))["changes"] == [rate(2)]


def test_a_lower_export_floor_over_the_bundled_rules(elsewhere):
    inforce("draft", "D", "--on", "2013-01-15")
    assert "changes no rule yet" in inforce("draft", "D").out
    edit("value: -4.00", "value: -10")
    edit('when: points.kind == "intertie" and ICP', 'when: points.kind in ["intertie", "linked_wheel"] and ICP')
    outcome = inforce("draft", "D")
    assert "export_floor is no longer assumed" in outcome.err
    assert "the formulas of export-floor have changed, and the reason why it is assumed has not" in outcome.err
    assert "inforce diff D --amendments amendments" in outcome.out
    setting, rewording = read(AMENDMENT)["changes"]
    assert setting == {"set": "export_floor", "value": "-10"}
    assert (rewording["amend"], rewording["based_on"]) == ("export-floor", "MR-00393")


AWKWARD = [
    "4.10",
    "ON",
    "0100",
    "null",
    "a: b",
    "a #b",
    "- a",
    "[[fee]]",
    "a\nb",
    "a,b\n 1,2\n",
    " a\n\n",
    "a  b " * 40,
]
TEXTS = st.sampled_from(AWKWARD) | st.text("ab \n\t:#-'\"[{,|>*é\x85\u2028", min_size=1, max_size=8)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(TEXTS)
@example("word " * 60 + "end")
def test_any_text_is_read_back_as_written(text):
    document = {"a": text, "b": [text], "defects": [text], "changes": [{text: text}, {"round": {"to": text}}]}
    assert parse_yaml(Source("", "", writing.as_yaml(document))) == document


def provisions(id):
    optional = {"description": TEXTS, "round": st.just({"to": "0.10", "ties": "to-even"})}
    declared = {
        "per": st.sampled_from([[], ["period"]]),
        "unit": st.just("1"),
        "formula": st.sampled_from(["1", "4.10"]),
    }
    names = st.sampled_from([f"{id}_x", f"{id}_y"])
    return st.fixed_dictionaries(
        {"section": st.sampled_from(["4.1", "4.10"]), "title": st.sampled_from(["ON", "0100"])},
        optional={
            "text": TEXTS,
            "defects": st.lists(TEXTS, min_size=1, max_size=2),
            "sources": st.dictionaries(st.sampled_from(["A", "v1.0"]), st.sampled_from([["1"], ["2"]]), min_size=1),
            "defines": st.dictionaries(names, st.fixed_dictionaries(declared, optional=optional), min_size=1),
        },
    )


RULES = st.fixed_dictionaries({"a": provisions("a")}, optional={id: provisions(id) for id in "bc"})


@settings(derandomize=True, deadline=None, max_examples=30)
@given(RULES, RULES, st.sampled_from(["1", "1.0", "0100"]))
def test_the_derived_amendment_gives_the_edited_rules(old, new, value):
    def listed(rules):
        return [{"id": id, **copy.deepcopy(own)} for id, own in rules.items()]

    with tempfile.TemporaryDirectory() as name:
        folder = write_files(Path(name), book_files(provisions=listed(old)))
        assert inforce("draft", "D", "--on", DAY, "--rulebook", folder).code == 0
        assert "changes no rule yet" in inforce("draft", "D", "--rulebook", folder).out
        draft = read(folder / DRAFT) | {"provisions": listed(new)}
        draft["parameters"]["rate"]["value"] = value
        (folder / DRAFT).write_text(as_yaml(draft))
        assert inforce("draft", "D", "--rulebook", folder).code == 0
        book = load_book(folder)

    def rules(day, *asked):
        version = Timeline(book, Scenario(with_=book.amendments.keys() & asked)).on(day)
        return {id: provision_fields(p.fields) for id, p in version.provisions.items()}, version.parameters[
            "rate"
        ].value

    assert rules(date(2027, 6, 1), "D") == (new, value)
    assert rules(date(2027, 5, 31), "D") == rules(date(2027, 6, 1)) == (old, "1")
