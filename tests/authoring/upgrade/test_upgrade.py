"""inforce upgrade, and drafts across formats."""

import shutil
from pathlib import Path

import pytest
from helpers import ROOT, inforce, write_files

from inforce import Rulebook
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.pending import place
from inforce.rulebook.variables.analysis import Analysis

MANIFEST = """\
format: "1"  # as first written
title: Invented
start: 2027-01-01
calendar: {interval_minutes: 15}
units: {$: base, kWh: base}
dimensions: {site: {}}
parameters:
  rate: {unit: $/kWh, value: 1}
tables:
  meter:
    keys: [date]
    columns:
      energy: {unit: kWh, decimals: 0, absent: zero}
"""
RULES = """\
provisions:
  # Café rules
  - id: p
    section: s.1
    title: P
    defines:
      bill: &bill {per: [period], unit: $, output: amount, formula: "sum(rate * meter.energy, over = date)"}
      copy: *bill
      daily:
        formula: bill / 30  # roughly
        per: [date]
        unit: $
      plain: {per: [date], unit: $, formula: rate * meter.energy}
"""
LATER = """\
id: A
title: A
status: proposed
effective: 2027-06-01
changes:
  - amend: p
    based_on: baseline
    defines:
      daily: {formula: plain}
      copy:
        per: [date]
        formula: plain
"""


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(write_files(tmp_path, {"rules/rulebook.yaml": MANIFEST, "rules/p.yaml": RULES}))
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def succeed(*arguments):
    outcome = inforce(*arguments)
    assert outcome.code == 0, outcome.err
    return outcome


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new))


def choices(id, name, added=()):
    timeline = place(load_book(None, added), id).timeline
    return Analysis(timeline, timeline.versions[-1]).variable(name).cases[0].choices


def test_only_what_could_differ_is_spelled_out_and_the_layout_is_kept(here):
    assert "repeats: [bill]" in succeed("upgrade").out
    assert Path("rules/rulebook.yaml").read_text() == MANIFEST.replace('"1"', "2")
    spelled = RULES.replace('formula: "sum', 'parameters_at: period-end, formula: "sum')
    assert Path("rules/p.yaml").read_text() == spelled.replace(
        "formula: bill", "repeats: [bill]\n        formula: bill"
    )
    before = contents(here)
    assert succeed("upgrade").out == "There is nothing to upgrade.\n"
    assert contents(here) == before


def test_a_later_formula_inherits_nothing_that_changes_it(here):
    write_files(here, {"amendments/A.yaml": LATER.replace("\n", "\r\n").encode()})
    succeed("upgrade")
    assert (choices("A", "daily").repeats, choices("A", "copy").parameters_at) == ((), "own-time")
    text = Path("amendments/A.yaml").read_bytes()
    assert text.startswith(b"format: 2\r\nid: A\r\n")
    assert text.count(b"\n") == text.count(b"\r\n")


def test_a_list_that_is_there_is_completed(here):
    edit("rules/p.yaml", "formula: bill / 30", "repeats:\n          - copy\n        formula: (bill + copy) / 30")
    succeed("upgrade")
    assert "repeats: [copy, bill]\n        formula: (bill" in Path("rules/p.yaml").read_text()


def test_an_hourly_file_goes_on_being_repeated(here):
    edit(
        "rules/rulebook.yaml",
        "tables:\n",
        "tables:\n  fine: {keys: [interval], columns: {e: {unit: kWh, decimals: 0, absent: zero}}}\n",
    )
    assert "holds: [kWh]" in succeed("upgrade").out
    assert "calendar: {holds: [kWh], interval_minutes: 15}" in Path("rules/rulebook.yaml").read_text()


def test_a_rate_that_changes_in_a_month_gives_the_same_bill(here):
    rise = "{id: R, title: R, status: approved, effective: 2027-01-15, changes: [{set: rate, value: 2}]}"
    write_files(here, {"amendments/R.yaml": rise, "data/meter.csv": "date,energy\n2027-01-01,10\n2027-01-20,1\n"})
    before = Rulebook(here).settle(here / "data", "2027-01", only="bill").totals
    succeed("upgrade")
    assert Rulebook(here).settle(here / "data", "2027-01", only="bill").totals == before == {"bill": 22}


def test_a_saved_rulebook_gives_the_same_results(tmp_path):
    run = ROOT / "tests/promises/format-1"
    rules = shutil.copytree(run / "rulebook", tmp_path / "rules")
    succeed("upgrade", "--rulebook", rules)
    assert load_book(rules).format == 2
    old, new = (
        Rulebook(own).settle(run / "inputs", "2030-01", dates="dmy", only="charge") for own in (run / "rulebook", rules)
    )
    assert new.results["charge"].equals(old.results["charge"])


def test_a_fault_in_the_baseline_stops_it_and_one_in_an_amendment_leaves_that_in_format_1(here):
    write_files(here, {"amendments/A.yaml": LATER.replace("{formula: plain}", "{formula: nothing}")})
    edit("rules/p.yaml", "bill / 30", "bil / 30")
    before = contents(here)
    outcome = inforce("upgrade")
    assert (outcome.code, contents(here)) == (1, before)
    assert "'bil' is not defined" in outcome.err
    edit("rules/p.yaml", "bil / 30", "bill / 30")
    assert "this stays in format 1" in succeed("upgrade").err
    assert Path("amendments/A.yaml").read_text().startswith("format: 1\n")


def test_a_failed_write_replaces_nothing(here, monkeypatch):
    before, replace = contents(here), Path.replace

    def failing(path, target):
        if path.name.startswith(".rulebook.yaml.partial"):
            raise OSError(28, "No space left on device")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)
    assert "nothing was written" in inforce("upgrade").err
    assert contents(here) == before


def test_over_the_bundled_rulebook_only_added_amendments_are_rewritten(tmp_path, monkeypatch):
    text = "id: M\ntitle: M\nstatus: draft\nchanges:\n  - {set: export_floor, value: -5}\n"
    monkeypatch.chdir(write_files(tmp_path, {"mine/M.yaml": text}))
    assert inforce("upgrade").code == 2
    assert succeed("upgrade", "--amendments", "mine").out.startswith("Rewritten: 1 file.")
    assert Path("mine/M.yaml").read_text() == f"format: 2\n{text}"


@pytest.mark.parametrize("derived", [False, True])
def test_a_draft_in_progress_is_upgraded_with_its_rules(here, derived):
    succeed("draft", "D", "--on", "2027-03-01")
    edit("drafts/D.yaml", "formula: rate * meter.energy", "formula: bill")
    if derived:
        succeed("draft", "D")
    assert succeed("upgrade").err == ""
    assert "format: 2\n" in Path("drafts/D.yaml").read_text()
    assert ("latest edits" in inforce("check").err, "is left out" in inforce("check").err) == (False, not derived)
    assert "plain (repeats, formula)\n" in succeed("draft", "D").out
    assert (choices("D", "plain").repeats, choices("D", "bill").parameters_at) == (("bill",), "period-end")


def test_a_format_1_draft_works_over_upgraded_rules(here):
    succeed("draft", "D", "--on", "2027-03-01")
    edit("drafts/D.yaml", "bill / 30", "plain")
    Path("drafts").rename("aside")
    succeed("upgrade")
    Path("aside").rename("drafts")
    assert succeed("draft", "D").err == ""
    assert load_book().amendments["D"].changes[0].fields["defines"] == {"daily": {"formula": "plain"}}
    assert "keys" in choices("D", "daily").implied


@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [("3 * rate", "4 * rate", "period-end"), ("        parameters_at: period-end\n", "", "own-time")],
)
def test_a_draft_shows_the_choices_of_a_formula_from_the_other_format(here, old, new, wanted):
    defines = {"total": {"per": ["period"], "unit": "$", "formula": "sum(3 * rate * meter.energy, over = date)"}}
    change = {"insert": "q", "section": "s.2", "title": "Q", "defines": defines}
    succeed("upgrade")
    heading = "format: 1\nid: B\ntitle: B\nstatus: approved\neffective: 2027-02-01\n"
    write_files(here, {"amendments/B.yaml": f"{heading}changes: [{change}]\n"})
    succeed("draft", "D", "q", "--on", "2027-03-01")
    assert "changes no rule yet" in succeed("draft", "D").out
    edit("drafts/D.yaml", old, new)
    succeed("draft", "D")
    assert (choices("D", "total").parameters_at, choices("D", "total").implied) == (wanted, frozenset())
