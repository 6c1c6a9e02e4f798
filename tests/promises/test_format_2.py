"""An invented harbour in format 2: a saved run with its rules, amendment and mapping, and a draft in progress."""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import helpers
import pytest
import yaml

import inforce

HERE = Path(__file__).parent
RUN = HERE / "format-2"
WEEK, NEXT_WEEK = "2030-10-21..2030-10-27", "2030-10-28..2030-11-03"


def settle(rules, days, **options):
    return inforce.Rulebook(rules).settle(RUN / "inputs", days, mapping=RUN / "mapping.yaml", **options)


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """The run, with the draft among its rules, which are the current folder."""
    shutil.copytree(RUN, tmp_path / "run")
    shutil.copytree(RUN / "rulebook", tmp_path / "rules")
    shutil.copytree(HERE / "format-2-draft", tmp_path / "rules", dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path / "rules")
    return tmp_path / "run"


def test_run_verifies():
    assert [own for own in inforce.verify(RUN) if own.code != "engine"] == []


@pytest.mark.parametrize(
    ("name", "keys", "value"),
    [
        # 100 kWh and 4% more, at the 10.5 cents that have held since September.
        ("power_charge", {"owner": "AUK", "date": "2030-10-21"}, "10.92"),
        # The second hour from 02:00, under the amended function: 40 kWh / 0.8 at 20 cents.
        ("power_charge", {"owner": "TERN", "start": "2030-10-27T02:00+01:00"}, "10"),
        # Monday and Wednesday at Monday's rate. Tuesday is a holiday, and the lease ends on Wednesday.
        ("berth_fee", {"owner": "AUK"}, "4"),
        # 100 kWh at 0.01 and 100 at the amended 0.06.
        ("levy", {"owner": "TERN"}, "7"),
        ("days_to_pay", {"owner": "AUK"}, "8"),
        ("peak", {"owner": "AUK"}, "62.5"),
        ("standing", {"owner": "AUK"}, "2"),
        ("recent", {"owner": "AUK", "date": "2030-10-25"}, "25"),
        ("day_share", {"owner": "AUK", "date": "2030-10-24"}, "0.2"),
        ("season_energy", {"berth": "B1"}, "300"),
        # The stated 100.00, 1% of it, and that day's power.
        ("balance", {"owner": "AUK", "date": "2030-10-21"}, "111.92"),
        (None, {"owner": "TERN"}, "59"),
    ],
)
def test_run_is_explained(name, keys, value):
    assert Fraction(inforce.explain(RUN, name, keys).as_json()["value"]) == Fraction(value)


def test_rules_and_mapping_settle_to_the_same_run(tmp_path):
    run = settle(RUN / "rulebook", WEEK)
    assert run.totals == {"power_charge": Fraction("63.65"), "berth_fee": 6, "levy": Fraction("9.50")}
    run.save(tmp_path / "again")
    assert inforce.compare(RUN, tmp_path / "again").as_json()["agrees"]


def test_rows_of_several_intervals_are_divided(copy):
    """The harbour's half-hours in a calendar of ten minutes, by the table's word and then by a mapping's."""
    manifest, mapping = Path("rules/rulebook.yaml"), Path("mapping.yaml")
    manifest.write_text(manifest.read_text().replace("interval_minutes: 30", "interval_minutes: 10"))
    entry = "  - {file: usage.csv, columns: {Start: {is: time, marks: start, zone: UTC, minutes: 30}}}\n"
    mapping.write_text((RUN / "mapping.yaml").read_text() + entry)
    for own in (RUN / "mapping.yaml", mapping):
        run = inforce.Rulebook().settle(RUN / "inputs", WEEK, mapping=own, only="power_charge")
        assert run.totals == {"power_charge": Fraction("63.65")}


def test_latest_value_holds_for_a_stated_time(copy):
    manifest = Path("rules/rulebook.yaml")
    text = manifest.read_text()
    manifest.write_text(text.replace("absent: latest", "absent: latest, holds_for: 1 year"))
    assert settle(".", WEEK).totals["power_charge"] == Fraction("63.65")
    manifest.write_text(text.replace("absent: latest", "absent: latest, holds_for: 2 days"))
    with pytest.raises(inforce.InforceError, match="holds for 2 days"):
        settle(".", WEEK)


def test_running_total_counts_from_the_start_of_the_period(copy):
    formula = "running_total(sum(usage.energy, over = [berth, interval]), over = date, within = period)"
    defines = {"so_far": {"per": ["date"], "unit": "kWh", "output": "figure", "formula": formula}}
    provision = {"id": "so-far", "section": "99", "title": "Energy so far", "defines": defines}
    Path("rules/so_far.yaml").write_text(yaml.dump({"provisions": [provision]}))
    # Monday's 100 kWh, Thursday's 25 and Sunday's 200.
    assert [Fraction(own) for own in settle(".", "2030-10-27", only="so_far").results["so_far"]["value"]] == [325]


def test_run_is_opened_from():
    balances = settle(RUN / "rulebook", "2030-10-28", only="balance", opening=RUN).results["balance"]
    assert [Fraction(own) for own in balances["value"]] == [Fraction("117.57"), Fraction("50.50")]


@pytest.mark.parametrize("run", ["format-1", "format-2"])
def test_run_gives_statements(tmp_path, run):
    assert len(inforce.statements(HERE / run, tmp_path / "sent").as_json()["statements"]) == 2


def test_draft_becomes_an_amendment_that_checks_and_settles(copy):
    assert helpers.inforce("draft", "RELIEF").code == 0
    (change,) = yaml.safe_load(Path("amendments/RELIEF.yaml").read_text())["changes"]
    assert (change["amend"], list(change["defines"])) == ("weekly", ["berth_fee"])
    assert [own for own in inforce.Rulebook().check() if own.severity == "error"] == []
    run = settle(".", NEXT_WEEK, only="berth_fee", scenario=inforce.Scenario(with_="RELIEF"))
    assert run.totals == {"berth_fee": 5 * Fraction(3, 2)}


@pytest.mark.parametrize(
    ("file", "current", "command"),
    [
        ("rules/rulebook.yaml", 2, ["check"]),
        ("rules/rulebook.yaml", 2, ["upgrade"]),
        ("amendments/CABLES.yaml", 2, ["timeline"]),
        ("drafts/RELIEF.yaml", 2, ["draft", "RELIEF"]),
        ("../run/mapping.yaml", 1, ["settle", "../run/inputs", "--period", WEEK, "--mapping", "../run/mapping.yaml"]),
    ],
)
def test_file_of_a_later_format_is_refused_by_its_number(copy, file, current, command):
    text = Path(file).read_text()
    assert f"format: {current}\n" in text
    Path(file).write_text(text.replace(f"format: {current}\n", "format: 99\nfield_to_come: true\n"))
    outcome = helpers.inforce(*command)
    assert outcome.code == 1 and outcome.err.count("error[") == 1
    assert all(words in outcome.err for words in ("error[format]", "99", Path(file).name, "Upgrade inforce"))


@pytest.mark.parametrize(
    "command",
    [
        ["verify", "../run"],
        ["explain", "../run", "levy", "owner=AUK"],
        ["compare", RUN, "../run"],
        ["statements", "../run", "--out", "sent"],
        ["settle", RUN / "inputs", "--period", NEXT_WEEK, "--mapping", RUN / "mapping.yaml", "--opening", "../run"],
    ],
    ids=lambda command: command[0],
)
def test_run_of_a_later_format_is_refused_by_its_number(copy, command):
    (copy / "record.json").write_text(json.dumps({"format": 99}))
    outcome = helpers.inforce(*command)
    assert outcome.code == 1 and "error[format]: the run is in format 99" in outcome.err
