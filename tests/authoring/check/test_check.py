"""inforce check, as an author runs it."""

import json
import re
import shutil
from fractions import Fraction

import pytest
from books import ENERGY, MANIFEST, amendment, book_files, insert, provision, rate, times, variable
from helpers import ROOT, inforce, write_files

from inforce.authoring.check.one_version import Inspector
from inforce.proofs import solver as solving
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses


def example(value, period="2027-01-01"):
    given, expect = {"meter": "site,energy\nA,2\n"}, {"charge": f"site,value\nA,{value}\n"}
    return {"title": "Two MWh", "period": period, "given": given, "expect": expect}


def cases(*conditions):
    """A fee with one case for each condition."""
    fee = provision("fee", {"fee": {"per": ["site", "period"], "unit": "$"}}, "s.2")
    return [
        fee,
        *(
            provision(f"fee-{number}", {"fee": {"when": when, "formula": "1"}}, f"s.2.{number}")
            for number, when in enumerate(conditions, 1)
        ),
    ]


WORKED = ENERGY | {"examples": [example(2)]}
MONTHLY = "sum(meter.energy, over = date)"


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def findings(*amendments, provisions=(WORKED,), files=None, **manifest):
        write_files(tmp_path, book_files(*amendments, provisions=provisions, **manifest) | (files or {}))
        outcome = inforce("check", "--format", "json")
        found = json.loads(outcome.out)["findings"]
        assert outcome.code == any(own["severity"] == "error" for own in found)
        return found

    return findings


def codes(findings):
    return sorted(own["code"] for own in findings)


def only(findings, code):
    (finding,) = (own for own in findings if own["code"] == code)
    return finding


def export_floor_read_as(condition, folder):
    for part in ("rules", "amendments"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("demo-data"))
    path = folder / "amendments" / "MR-00393.yaml"
    written = 'when: points.kind == "intertie" and ICP[zone = points.zone] >= 0\n'
    assert path.read_text().count(written) == 1
    path.write_text(path.read_text().replace(written, written.replace(">= 0", condition)))
    timeline = Timeline(load_book(folder))
    version = next(own for own in timeline.versions if "MR-00393" in own.amendments)
    findings = list(Inspector().findings(Analyses(timeline), version))
    assert all('points.kind = "intertie"' in own.message for own in findings)
    assert all("Ch.9 s.3.3.2.1A" in str(own) for own in findings)
    return [(own.code, Fraction(re.search(r"ICP\[.*?\] = (-?\d+)", own.message)[1])) for own in findings]


def test_the_export_floor_read_by_its_lead_in_has_an_overlap_and_a_gap(tmp_path):
    (overlap, both), (gap, neither) = export_floor_read_as("< 0", tmp_path)
    assert (overlap, gap) == ("overlap", "gap")
    assert both < 0 <= neither


def test_the_export_floor_read_by_its_where_clause_has_a_gap_at_exactly_zero(tmp_path):
    assert export_floor_read_as("> 0", tmp_path) == [("gap", 0)]


def test_the_bundled_rulebook_is_clean_and_its_worked_examples_hold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = inforce("check", "--strict")
    assert (outcome.code, outcome.err) == (0, "")
    assert outcome.out.endswith("0 errors, 0 warnings.\n")


def test_a_proof_that_runs_out_of_effort_is_undecided(check, monkeypatch):
    monkeypatch.setattr(solving, "EFFORT", 1)
    found = check(provisions=[WORKED, *cases(f"{MONTHLY} > 7")])
    assert only(found, "undecided")["severity"] == "warning"
    assert "gap" not in codes(found)


def test_otherwise_closes_a_gap_but_hides_no_overlap(check):
    found = check(provisions=[WORKED, *cases(f"{MONTHLY} > 30", f"{MONTHLY} > 60", "otherwise")])
    assert codes(found) == ["overlap"]


@pytest.mark.parametrize(("limit", "gaps"), [({"min": "0"}, 0), ({}, 1)])
def test_a_sum_is_negative_only_if_its_column_may_be(check, limit, gaps):
    meter = MANIFEST["tables"]["meter"]
    tables = {"meter": meter | {"columns": {"energy": meter["columns"]["energy"] | limit}}}
    weekdays = "sum(meter.energy, over = date, where = day_of_week(date) <= 5)"
    found = check(provisions=[WORKED, *cases(f"{weekdays} > 0", f"{weekdays} == 0")], tables=tables)
    assert codes(found).count("gap") == gaps


def test_a_variable_and_a_citation_that_are_gone_are_reported_with_their_dates(check):
    tax = provision("tax", {"tax": variable("5% * charge", ["site", "date"])}, "s.2", text="Tax is due on [[energy]].")
    holiday = amendment("HOLIDAY", "2027-03-01", {"repeal": "energy", "based_on": "baseline"}, ends="2027-04-01")
    found = check(holiday, provisions=[WORKED, tax])
    assert codes(found) == ["citation", "unknown-name"]
    assert {(own["dates"], own["section"]) for own in found} == {("2027-03-01 to 2027-03-31", "s.2")}
    assert "2027-01-01 to 2027-02-28" in only(found, "unknown-name")["hint"]


def test_a_draft_that_builds_on_another_or_supersedes_it_does_not_conflict(check):
    first = amendment("A", "2027-03-01", times(2), status="draft")
    assert "conflict" not in codes(check(first, amendment("B", "2027-05-01", times(3, "A"), status="draft")))
    assert "conflict" not in codes(
        check(first, amendment("B", "2027-05-01", times(3), status="draft", supersedes=["A"]))
    )


def test_a_conflict_with_an_undated_draft_only_warns(check):
    found = check(
        amendment("A", "2027-03-01", times(2), status="draft"), amendment("B", None, times(3), status="draft")
    )
    assert only(found, "conflict")["severity"] == "warning"


def test_an_undated_amendment_is_checked_against_the_latest_rules(check):
    (finding,) = check(amendment("A", "2027-03-01", times(2)), amendment("SOMEDAY", None, times(3)))
    assert (finding["code"], finding["dates"]) == ("conflict", "if SOMEDAY applies")


def test_a_withdrawn_amendment_is_left_out(check):
    assert check(amendment("OLD", "2027-03-01", times("nonsense"), status="withdrawn")) == []


def test_a_failing_example_gives_its_row_and_both_values(check, tmp_path):
    (finding,) = check(provisions=[ENERGY | {"examples": [example("2.50")]}])
    assert finding["message"] == "the example 'Two MWh' fails: charge, site A is 2.00, not 2.50"
    assert (finding["section"], finding["file"]) == ("s.1", "rules/rules.yaml")


@pytest.mark.parametrize("effective", ["2027-03-01", None])
def test_an_example_in_a_draft_runs_under_the_draft(check, effective):
    def doubling(value):
        return amendment("A", effective, times(2, examples=[example(value, "2027-03-01")]), status="draft")

    assert check(doubling(4)) == []
    assert "is 4, not 2" in only(check(doubling(2)), "example")["message"]


def test_an_example_dated_before_its_amendment_says_so(check):
    found = check(amendment("A", "2027-03-01", times(2, examples=[example(4)]), status="draft"))
    assert "A starts on 2027-03-01" in only(found, "example")["hint"]


def test_a_formula_that_no_example_reaches_fails_only_when_strict(check):
    (finding,) = check(amendment("A", "2027-03-01", times(2)))
    assert (finding["code"], finding["file"]) == ("unreached", "amendments/A.yaml")
    assert (inforce("check").code, inforce("check", "--strict").code) == (0, 1)


def test_all_findings_come_at_once(check):
    found = check(
        amendment("TYPO", "2027-03-01", rate(2), status="draft", explanatoin="Why."),
        amendment("UNITS", "2027-04-01", insert("levy", {"levy": variable("rate")}, "s.3"), status="draft"),
        amendment("SUM", "2027-05-01", insert("total", {"total": variable("charge")}, "s.4")),
        provisions=[ENERGY | {"examples": [example(3)], "text": "See [[nothing]]."}, *cases(f"{MONTHLY} > 0")],
    )
    assert codes(found) == ["citation", "dimension", "example", "gap", "schema", "unit"]


def test_a_rulebook_that_cannot_be_read_reports_each_file(check):
    found = check(files={"rules/a.yaml": "provisions: [", "rules/b.yaml": "provisoins: []"})
    assert {own["file"] for own in found} == {"rules/a.yaml", "rules/b.yaml"}


def test_github_gets_one_annotation_for_each_finding(check):
    (finding,) = check(amendment("A", "2027-03-01", times("5% * rat"), status="draft"))
    outcome = inforce("check", "--format", "github")
    assert outcome.code == 1
    assert outcome.out.splitlines()[0] == (
        f"::error file=amendments/A.yaml,line={finding['line']},col={finding['column']},title=unknown-name s.1"
        "::'rat' is not defined%0Aholds from 2027-03-01, if A applies%0Ahint: Did you mean rate?"
    )
    assert outcome.out.endswith("1 error, 0 warnings.\n")
