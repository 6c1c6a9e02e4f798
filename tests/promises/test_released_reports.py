"""The reports that programs were written against at the release of format 1."""

import csv
from pathlib import Path

from helpers import TARIFF, write_files

import inforce

RUN = Path(__file__).parent / "format-1"


def test_rows_of_a_scenario_have_the_released_columns(tmp_path):
    scenario = inforce.Scenario(set={"demand_rate": "12"})
    inforce.Rulebook(TARIFF).impact(TARIFF / "rules/demo-data", "2027-09", scenario=scenario).save(tmp_path / "i.csv")
    headings, *rows = csv.reader((tmp_path / "i.csv").read_text(encoding="utf-8-sig").splitlines())
    assert headings == ["output", "customer", "time", "unit", "before", "after", "change"]
    assert rows and all(len(row) == len(headings) and all(row) for row in rows)


def test_example_of_a_verdict_has_the_data_as_well_as_the_parameters(tmp_path):
    amendment = """
        id: HALF
        title: Half
        status: draft
        effective: 2027-09-01
        changes:
          - amend: business-demand
            based_on: any
            defines: {peak_rate: {formula: 50% * demand_rate}}
    """
    redline = inforce.Rulebook(TARIFF, amendments=write_files(tmp_path, {"HALF.yaml": amendment})).diff("HALF")
    (edit,) = redline.as_json()["edits"]
    (verdict,) = [field["verdict"] for field in edit["fields"] if field["verdict"]]
    assert verdict["example"].items() >= {"customers.class": '"business"', "demand_rate": "6.00"}.items()
    assert (verdict["kind"], verdict["before"], verdict["after"]) == ("different", "6", "3")


def test_keys_with_one_value_may_be_left_out_of_an_explanation():
    whole = inforce.explain(RUN, "fund", {"period": "2030-02"}).as_json()
    assert inforce.explain(RUN, "fund", {}).as_json() == whole
    assert (whole["kind"], whole["value"]) == ("variable", "115.47")
