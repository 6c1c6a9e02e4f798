"""Settling invented downloads through a mapping."""

import json
import tempfile
from fractions import Fraction

import pytest
from books import ENERGY, book, faults
from helpers import inforce, write_files

from inforce import Scenario, explain, verify

UNITS = {"$": "base", "MW": "base", "MWh": "MW*h", "kWh": "0.001 MWh"}
METER = {"keys": ["hour", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "3", "absent": "zero"}}}
RULE = ENERGY | {"defines": {"charge": ENERGY["defines"]["charge"] | {"per": ["site", "hour"]}}}
DOWNLOAD = "Readings\nMeter;Tag;Stunde;Bezug (kWh);Status\n7;02.01.2027;1;-1500,5;ok\n7;02.01.2027;2;-9;test\n"
COLUMNS = (
    "Meter: {is: site, codes: {7: A}}, Tag: date, Stunde: hour, Bezug (kWh): {is: energy, sign: opposite}, "
    "Status: {is: ignore, skip: [test]}"
)
ENTRY = f"file: 'down*.csv', table: meter, dates: dmy, columns: {{{COLUMNS}}}"


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    return book(folder, provisions=[RULE], units=UNITS, tables={"meter": METER}, format="2"), folder


@pytest.fixture
def settled(rules, tmp_path):
    def settle(text, entry, name="download.csv"):
        write_files(tmp_path, {f"data/{name}": text, "map.yaml": f"format: 1\nfiles:\n- {{{entry}}}\n"})
        return rules[0].settle(tmp_path / "data", "2027-01-02", mapping=tmp_path / "map.yaml")

    return settle


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        (DOWNLOAD, ENTRY),
        ("Day,1,2\n2027-01-02,1500.5,\n", "columns: {Day: date, '*': {is: energy, across: hour, unit: kWh}}"),
        ("2027-01-02|1|1500.5\n", "headings: [date, hour, E], columns: {E: {is: energy, unit: kWh}}"),
        ("At,kWh_del\n2027-01-02 01:00,1500.5\n", "columns: {At: {is: time, marks: end}, kWh_del: energy}"),
        ("date,HE,energy (kWh)\n2027-01-02,01:00,1500.5\nTotal,,1500.5\n", "columns: {HE: hour_ending}"),
    ],
)
def test_a_layout(settled, text, entry):
    entry = entry if "table" in entry else f"file: '*', table: meter, constants: {{site: A}}, {entry}"
    rows = settled(text, entry).results["charge"].select("site", "hour", "value").rows()
    assert [(site, hour, Fraction(value)) for site, hour, value in rows if value] == [("A", 1, Fraction("1.5005"))]


def test_a_file_in_a_subfolder_is_known_by_its_name(settled):
    values = settled(DOWNLOAD, ENTRY, "meter/download.csv").results["charge"]["value"]
    assert sum(map(Fraction, values)) == Fraction("1.5005")


def test_the_lowest_32_bit_number_changes_its_sign(settled, monkeypatch):
    monkeypatch.setattr("inforce.tables.scan._LARGE", 0)
    entry = "file: '*', table: meter, columns: {E: {is: energy, sign: opposite}}"
    (value,) = settled("date,hour,site,E\n2027-01-02,1,A,-2147483.648\n", entry).results["charge"]["value"]
    assert Fraction(value) == Fraction("2147483.648")


def test_the_run_keeps_its_mapping_for_verify_and_explain(settled, tmp_path):
    run = tmp_path / "run"
    settled(DOWNLOAD, ENTRY).save(run)
    (tmp_path / "map.yaml").unlink()
    assert verify(run) == ()
    step = explain(run, "charge", {"hour": 1}).as_json()
    assert (step["value"], step["children"][1]["line"]) == ("1.5005", 3)
    (run / "mapping.yaml").write_text((run / "mapping.yaml").read_text().replace("opposite", "same"))
    assert "has changed since the run" in inforce("verify", run).err


def test_impact_takes_a_mapping(rules, settled, tmp_path):
    settled(DOWNLOAD, ENTRY)
    found = rules[0].impact(
        tmp_path / "data", "2027-01-02", scenario=Scenario(set={"rate": "3"}), mapping=tmp_path / "map.yaml"
    )
    assert Fraction(found.as_json()["outputs"]["charge"]["rows"][0]["change"]) == Fraction("3.001")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("down*", "up*", "no entry of this mapping fits"),
        ("table: meter", "table: metre", "there is no table 'metre'"),
        ("Tag: date", "Tag: day", "meter has no column 'day'"),
        ("Tag: date", "Datum: date", "has no column 'Datum'"),
        ("Tag: date", "Tag: TODO", "is not filled in"),
        ("Tag: date", "Tag: time", "'is: time' and 'marks' go together"),
        ("Tag: date", "Tag: {is: date, sign: opposite}", "date is not a number"),
        ("sign: opposite", "unit: MW", "does not relate the two units"),
        ("sign: opposite", "sing: opposite", "'sing' is not a field here"),
        ("dates: dmy", "constants: {site: B}", "two columns are headed 'site'"),
    ],
)
def test_a_faulty_mapping_is_refused(settled, old, new, words):
    assert words in faults(settled, DOWNLOAD, ENTRY.replace(old, new))[0].message


def test_settle_drafts_a_mapping_beside_the_data_and_never_among_rules(rules, tmp_path, monkeypatch):
    text = "Site ID,Trade Date,HE,Used\nA,2027-01-02,1,2\n"
    flags = "--rulebook", rules[1], "--period", "2027-01-02", "--only", "charge"
    data, draft = write_files(tmp_path / "data", {"export.csv": text}), tmp_path / "mapping-draft.yaml"
    assert str(draft) in inforce("settle", data, *flags).err
    draft.write_text(draft.read_text().replace("Used: TODO", "Used: energy"))
    assert inforce("settle", data, *flags).code == 1
    outcome = inforce("settle", data, *flags, "--mapping", draft, "--format", "json")
    assert Fraction(json.loads(outcome.out)["outputs"]["charge"]["total"]) == 2

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    inside = write_files(tmp_path / "other" / "rules" / "demo-data", {"export.csv": text})
    assert "A draft of a mapping" in inforce("settle", inside, *flags).err
    assert not list((tmp_path / "other").rglob("*.yaml"))
