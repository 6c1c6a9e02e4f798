"""Redlines of the choices beside a formula, and runs that were saved in format 1."""

import hashlib
import json
import shutil
from importlib.metadata import version

import pytest
from books import amendment, book_files, provision, variable
from helpers import ROOT, inforce, write_files

from inforce import verify
from inforce.calendar import parse_span
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.fingerprints import fingerprint_on

TOTAL = variable("sum(rate * meter.energy, over = [site, date])", output="amount")


def rules(folder, *amendments, x=TOTAL):
    return write_files(folder, book_files(*amendments, provisions=[provision("p", {"x": x})], format="2"))


def redline(folder, fields, format):
    change = {"amend": "p", "based_on": "baseline", "defines": {"x": fields}}
    rules(folder, amendment("A", "2027-06-01", change, format=format))
    return " ".join(inforce("diff", "A", "--rulebook", folder).out.split())


@pytest.mark.parametrize(
    ("fields", "format", "words"),
    [
        ({"parameters_at": "period-start"}, "2", "period's first day"),
        ({"keys": "found"}, "2", "keys found"),
        ({"formula": TOTAL["formula"]}, "1", "period's last day"),
        ({"formula": "sum(meter.energy * rate, over = [site, date])"}, "1", "period's last day"),
    ],
)
def test_a_changed_choice_is_never_equivalent(tmp_path, fields, format, words):
    text = redline(tmp_path, fields, format)
    assert "reading of x" in text
    assert words in text
    assert "Equivalent" not in text


def test_the_same_choices_leave_a_proof_standing(tmp_path):
    text = redline(tmp_path, {"formula": "sum(meter.energy * rate, over = [site, date])"}, "2")
    assert "Equivalent" in text
    assert "reading of" not in text


@pytest.mark.parametrize(("choice", "same"), [("own-time", True), ("period-end", False)])
def test_a_fixed_rate_reaches_other_days(tmp_path, choice, same):
    x = variable("rate * meter.energy", ["site", "date"], parameters_at=choice)
    later = amendment("A", "2027-06-20", {"set": "rate", "value": "2"})
    books = rules(tmp_path / "a", x=x), rules(tmp_path / "b", later, x=x)
    first, second = (
        fingerprint_on(Analyses(Timeline(load_book(own))), "x", parse_span("2027-06-01"), ()) for own in books
    )
    assert (first == second) is same


@pytest.fixture
def run(tmp_path):
    return shutil.copytree(ROOT / "tests/promises/format-1", tmp_path / "run")


def as_if_saved(run, name, edit):
    """Makes the run what an earlier engine might have written."""
    path, record = run / name, json.loads((run / "record.json").read_text())
    path.write_text(edit(path.read_text()))
    record["files"][name] = hashlib.sha256(path.read_bytes()).hexdigest()
    for output in (own for own in record["outputs"].values() if own["file"] == name):
        output["rows"] = len(path.read_text().splitlines()) - 1
    (run / "record.json").write_text(json.dumps(record | {"engine": version("inforce")}))


def errors(run):
    return [own for own in verify(run) if own.severity == "error"]


def with_last_line_again(value, value_at):
    def edit(text):
        cells = text.splitlines()[-1].split(",")
        cells[0], cells[value_at] = "2030-02-99", value
        return text + ",".join(cells) + "\n"

    return edit


def test_zeros_that_only_format_1_listed_are_no_difference(run):
    for name in ("charge.csv", "fund.csv", "statements/2030-02/0042.csv"):
        as_if_saved(run, name, with_last_line_again("0.00", -2))
    assert errors(run) == []


def test_a_statement_of_format_1_is_still_checked(run):
    as_if_saved(run, "statements/2030-02/0042.csv", with_last_line_again("1.00", -2))
    assert [own.message for own in errors(run)] == ["this statement is not what the results give"]


def test_a_different_amount_is_put_down_to_a_correction_only_if_nothing_else_changed(run):
    as_if_saved(run, "charge.csv", with_last_line_again("1.00", -2))
    (error,) = errors(run)
    assert "correction of the engine" in error.hint
    assert "What a formula means" in error.hint
    with (run / "inputs/farms.csv").open("a") as file:
        file.write("\n")
    assert {own.code for own in errors(run)} == {"changed", "differs"}
    assert not any("correction" in own.hint for own in errors(run))
