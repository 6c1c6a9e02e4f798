"""An opening position from a run whose rules are no longer those of the rulebook."""

import json
import shutil

import pytest
from helpers import ROOT, inforce, write_files

from inforce import Rulebook
from inforce.rulebook.timeline.scenario import scenario_from_json

MANIFEST = """
format: 2
title: An invented fund
start: 2025-01-01
calendar: {interval_minutes: 60}
units: {$: base}
parameters:
  levy: {unit: $, value: 10}
  fee: {unit: $, value: 1}
tables:
  position: {keys: [period], optional: true, columns: {fund: {unit: $, decimals: 2, absent: error}}}
"""
RULES = """
provisions:
  - id: fund
    section: s.1
    title: The fund
    defines:
      fund:
        {per: [period], unit: $, output: figure,
         opens_at: 0, stated_in: position.fund, formula: previous(fund) + levy}
      charge: {per: [period], unit: $, output: amount, formula: fee}
"""


@pytest.fixture
def april(tmp_path):
    """Settles March, changes the rulebook's files, and opens April from March."""
    book = write_files(tmp_path / "book", {"rules/rulebook.yaml": MANIFEST, "rules/rules.yaml": RULES})
    Rulebook(book).settle({}, "2025-03").save(tmp_path / "march")

    def settle(files):
        run = Rulebook(write_files(book, files)).settle({}, "2025-04", opening=tmp_path / "march")
        return run.results["fund"]["value"][0], [own.message for own in run.warnings]

    return settle


def amendment(dates, name="levy"):
    return {"amendments/X.yaml": f"id: X\ntitle: X\nstatus: approved\n{dates}\nchanges: [{{set: {name}, value: 20}}]"}


@pytest.mark.parametrize(
    ("files", "fund", "days"),
    [
        (amendment("effective: 2025-03-01"), 50, "2025-03-01 to 2025-03-31"),
        (amendment("effective: 2025-01-01\nends: 2025-02-01"), 40, "2025-01-01 to 2025-01-31"),
        ({"rules/rules.yaml": RULES.replace("+ levy", "+ 2 * levy")}, 50, "2025-01-01 to 2025-03-31"),
    ],
)
def test_change_that_reaches_back_is_named(april, files, fund, days):
    assert april(files) == (fund, [f"the rules behind fund for {days} have changed since the opening run was settled"])


@pytest.mark.parametrize(
    ("files", "fund"),
    [
        (amendment("effective: 2025-04-01"), 50),
        (amendment("effective: 2025-02-01", "fee"), 40),
        ({"rules/rules.yaml": RULES.replace("The fund", "The reserve").replace(" + ", "+")}, 40),
    ],
)
def test_other_changes_draw_no_warning(april, files, fund):
    assert april(files) == (fund, [])


def test_run_that_has_lost_its_rules_still_opens(april, tmp_path):
    shutil.rmtree(tmp_path / "march/rulebook")
    fund, (message,) = april({})
    assert fund == 40
    assert message.startswith("the opening run's rules cannot be compared with this run's")


def test_upgrade_is_no_change(tmp_path):
    old = ROOT / "tests/promises/format-1"
    book = shutil.copytree(old / "rulebook", tmp_path / "book")
    data = shutil.copytree(old / "inputs", tmp_path / "data")
    (data / "draws.csv").write_text("date,hour,farm,volume\n2030-03-01,1,0042,16\n")
    assert inforce("upgrade", "--rulebook", book).code == 0
    scenario = scenario_from_json(json.loads((old / "record.json").read_text())["scenario"])
    run = Rulebook(book).settle(data, "2030-03", only="fund", scenario=scenario, opening=old)
    assert [own for own in run.warnings if own.code == "run"] == []
