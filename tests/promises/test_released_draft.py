"""A draft that format 1 started from the bundled rules, some of which have been corrected since."""

import shutil
from pathlib import Path

import pytest
import yaml
from helpers import inforce

DRAFT = Path("drafts/DOUBLE.yaml")


@pytest.fixture(autouse=True)
def released_draft(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "format-1-draft", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_the_amendment_has_the_edits_and_undoes_no_correction():
    outcome = inforce("draft", "DOUBLE")
    assert outcome.code == 0 and "conflict" not in outcome.err
    parameter, provision = yaml.safe_load(Path("amendments/DOUBLE.yaml").read_text())["changes"]
    assert parameter == {"set": "MMCP", "value": 3000}
    assert provision.keys() == {"amend", "based_on", "defines"}
    assert provision["defines"]["NEMSC"].keys() == {"formula"}
    assert provision["defines"]["NEMSC"]["formula"].startswith("sum(2 * injection_price")


def test_an_edit_that_replaces_a_correction_draws_a_warning():
    DRAFT.write_text(DRAFT.read_text().replace("The maximum market clearing price.", "The cap."))
    outcome = inforce("draft", "DOUBLE")
    assert outcome.code == 0
    assert "MMCP was corrected after you started, and your edit replaces its description" in outcome.err


def test_a_rule_that_an_amendment_has_changed_is_still_a_conflict():
    Path("amendments").mkdir()
    Path("amendments/CAP.yaml").write_text(
        "{id: CAP, title: Cap, status: approved, effective: 2012-01-01, changes: [{set: MMCP, value: 2500}]}"
    )
    outcome = inforce("draft", "DOUBLE", "--amendments", "amendments")
    assert outcome.code == 1 and "you have edited MMCP" in outcome.err
