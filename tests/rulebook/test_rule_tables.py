"""Tables inside the rules, and dated values, on an invented tariff. A site takes 1 MWh a day."""

import re
import zipfile
from fractions import Fraction

import polars as pl
import pytest
import yaml
from books import (
    MANIFEST,
    amendment,
    book,
    charge,
    daily_meter,
    faults,
    provision,
    rate,
    rate_on,
    refusal,
    settle,
    variable,
)
from helpers import inforce, write_files
from laws.functions import through_brackets

PRICE = {"unit": "$/MWh", "decimals": "2", "absent": "error"}
TABLES = {
    **MANIFEST["tables"],
    "holidays": {"keys": ["date"], "covers": "2027-01-01..2027-03-15", "rows": "date\n2027-01-01\n2027-02-15\n"},
    "brackets": {"keys": ["above"], "columns": {"price": PRICE}, "rows": "above,price\n0,1\n10,2\n20,5\n"},
    "zones": {"keys": ["zone"], "columns": {"floor": PRICE}, "rows": "zone,floor\nnorth,1\nsouth,10\n"},
    "scales": {
        "keys": ["site", "above"],
        "columns": {"price": PRICE},
        "rows": "site,above,price\nA,0,1\nA,10,3\nB,5,2\nB,20.5,7\n",
    },
    "flows": {"keys": ["date", "zone"], "optional": "true", "columns": MANIFEST["tables"]["meter"]["columns"]},
}
DIMENSIONS = {"site": {}, "zone": {"listed_in": "zones"}, "above": {"unit": "MWh", "decimals": "1"}}
WORKDAYS = "if(listed(holidays), 0, rate * meter.energy)"
FLOORS = "sum(zones.floor, over = zone) * meter.energy"
TIERED = "marginal(sum(meter.energy, over = date), brackets.price)"


def rules(folder, formula, *amendments, per="date", format="2", tables=None, beside=None, **manifest):
    defines = {"charge": variable(formula, ["site", per], output="amount", **(beside or {}))}
    fields = {"format": format, "tables": TABLES | (tables or {}), "dimensions": DIMENSIONS, **manifest}
    return book(folder, *amendments, provisions=[provision("energy", defines)], **fields)


def zones(id, effective, **fields):
    return amendment(id, effective, {"table": "zones", **fields})


def errors(found):
    return [own for own in found.check() if own.severity == "error"]


@pytest.mark.parametrize("format", ["1", "2"])
def test_a_holiday_list_is_amended_and_extended(tmp_path, format):
    change = {"table": "holidays", "covers": "2027-03-16..2027-12-31", "add_rows": "date\n2027-03-26..2027-03-29"}
    later = amendment("H", "2027-02-01", change | {"remove_rows": "date\n2027-02-15"}, published="2027-01-20")
    found = rules(tmp_path, WORKDAYS, later, format=format)
    assert [charge(found, f"2027-0{month}") for month in (1, 2, 3, 4)] == [30, 28, 27, 30]
    assert charge(found, "2027-02", without=["H"]) == charge(found, "2027-02", known_at="2027-01-19") == 27
    assert not settle(found, "2027-04").warnings
    assert not errors(found)


def test_a_day_beyond_the_list_is_an_error_and_not_a_working_day(tmp_path):
    found = rules(tmp_path, WORKDAYS)
    assert charge(found, "2027-03-01..2027-03-15") == 15
    for period, day in (("2027-03", "2027-03-16"), ("2027-04-02", "2027-04-02")):
        (fault,) = faults(charge, found, period)
        assert "holidays covers only" in fault.message and day in fault.message and "covers" in fault.hint


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"zones": TABLES["zones"] | {"rows": "zone,floor\nnorth,1\nnorth,2\n"}}, "second row"),
        ({"zones": TABLES["zones"] | {"rows": "zone,flor\nnorth,1\n"}}, "headed"),
        ({"zones": TABLES["zones"] | {"rows": "zone,floor\nnorth,1,2\n"}}, "one cell"),
        ({"holidays": TABLES["holidays"] | {"rows": "date\n2027-02-30\n"}}, "cannot be"),
        ({"holidays": TABLES["holidays"] | {"rows": "date\n2028-01-01\n"}}, "covers only"),
        ({"holidays": {"keys": ["date"], "rows": "date\n"}}, "which days it covers"),
    ],
)
def test_a_faulty_declaration_is_refused(tmp_path, fields, words):
    assert words in refusal(rules, tmp_path, FLOORS, tables=fields)


AMENDMENT = """
    id: Z
    title: Floors
    status: approved
    effective: 2027-01-11
    changes:
      - table: zones
        add_rows: |
          zone,floor
          <b>east</b>,100
        change_rows: |
          zone,floor
          south,20
"""


def test_a_bad_cell_is_placed_on_its_line(tmp_path):
    write_files(tmp_path, {"amendments/Z.yaml": AMENDMENT.replace("south,20", "south,lots")})
    found = rules(tmp_path, FLOORS)
    (fault,) = errors(found)
    assert fault.place.file.endswith("Z.yaml") and fault.place.line == 12
    assert faults(charge, found, "2027-01")[0].place.line == 12


def test_each_day_reads_the_rows_and_ids_of_its_own_version(tmp_path):
    write_files(tmp_path, {"amendments/Z.yaml": AMENDMENT})
    assert charge(rules(tmp_path, FLOORS), "2027-01") == 10 * 11 + 21 * 121
    inside = f"sum({FLOORS}, over = date)"
    assert charge(rules(tmp_path, inside, per="period"), "2027-01") == 10 * 11 + 21 * 121
    pinned = rules(tmp_path, inside, per="period", beside={"parameters_at": "period-start"})
    assert charge(pinned, "2027-01") == 31 * 11
    outside = settle(
        rules(tmp_path, 'zones.floor[zone = "south"] * sum(meter.energy, over = date)', per="period"), "2027-01"
    )
    assert outside.totals["charge"] == 31 * 20 and [own.code for own in outside.warnings] == ["unsplit"]


def test_data_may_use_an_id_only_while_the_register_has_it(tmp_path):
    found = rules(
        tmp_path,
        "rate * sum(flows.energy, over = zone) + rate * meter.energy",
        zones("Z", "2027-01-11", add_rows="zone,floor\neast,1"),
    )
    data = daily_meter(tmp_path)
    write_files(data, {"flows.csv": "date,zone,energy\n2027-01-11,east,5\n"})
    assert found.settle(data, "2027-01").totals["charge"] == 36
    write_files(data, {"flows.csv": "date,zone,energy\n2027-01-10,east,5\n"})
    assert "'east' is not in zones" in refusal(found.settle, data, "2027-01")


def test_a_data_file_cannot_replace_the_rows(tmp_path):
    data = write_files(daily_meter(tmp_path), {"zones.csv": "zone,floor\nnorth,0\n"})
    assert "zones is written in the rules" in refusal(rules(tmp_path, FLOORS).settle, data, "2027-01")


def test_only_changes_to_one_row_conflict(tmp_path):
    first = zones("A", "2027-02-01", change_rows="zone,floor\nnorth,2")

    def with_second(**fields):
        return rules(tmp_path, FLOORS, first, zones("B", "2027-03-01", **fields))

    assert charge(with_second(change_rows="zone,floor\nsouth,20"), "2027-03-01") == 22
    clash = with_second(remove_rows="zone\nnorth")
    assert charge(clash, "2027-02-01") == 12
    assert refusal(charge, clash, "2027-03-01") == "A and B both change the row of zones for north"
    built = with_second(change_rows="zone,floor\nnorth,3\nsouth,30", based_on="A", ends="2027-04-01")
    assert [charge(built, day) for day in ("2027-03-01", "2027-04-01")] == [33, 12]
    assert "not in force" in refusal(charge, built, "2027-03-01", without=["A"])
    assert "already has" in refusal(charge, with_second(add_rows="zone,floor\nsouth,1"), "2027-03-01")
    assert "does not have" in refusal(charge, with_second(remove_rows="zone\nwest"), "2027-03-01")


def test_an_amendment_may_declare_the_table(tmp_path):
    extra = {"extra": {"keys": ["zone"], "columns": {"fee": PRICE}, "rows": "zone,fee\nnorth,3\nsouth,4\n"}}
    found = rules(tmp_path, "sum(extra.fee, over = zone) * meter.energy", amendment("N", "2027-02-01", tables=extra))
    assert charge(found, "2027-02-01") == 7
    assert "extra is not in force" in refusal(charge, found, "2027-01-31")
    assert len(found.diff("N").as_json()["edits"][0]["fields"]) == 2


def test_assumed_rows_are_reported_only_while_they_apply(tmp_path):
    found = rules(tmp_path, FLOORS, zones("Z", "2027-02-01", change_rows="zone,floor\nnorth,2", assumed="A guess."))
    assert charge(found, "2027-01-31", strict=True) == 11
    assert "A guess." in refusal(charge, found, "2027-02-01", strict=True)
    assert charge(found, "2027-02-01", strict=True, accept=["zones"]) == 12


def test_marginal_charges_each_part_at_its_own_rate(tmp_path):
    amounts = ["-1", "0", "4", "5", "10", "10.001", "20.5", "31"]
    rows = [(f"2027-01-0{day}", site, own) for site in "AB" for day, own in enumerate(amounts, 1)]
    data = {"meter": pl.DataFrame(rows, ["date", "site", "energy"], orient="row")}
    scales = {"A": {0: 1, 10: 3}, "B": {5: 2, Fraction("20.5"): 7}}
    for table, rates in (("scales", scales), ("brackets", {site: {0: 1, 10: 2, 20: 5} for site in "AB"})):
        found = rules(tmp_path, f"marginal(meter.energy, {table}.price)")
        for day, amount in enumerate(amounts, 1):
            wanted = sum(through_brackets(Fraction(amount), own) for own in rates.values())
            assert Fraction(found.settle(data, f"2027-01-0{day}").totals["charge"]) == wanted
    assert charge(rules(tmp_path, TIERED, per="period"), "2027-01") == 10 + 20 + 55
    stranger = {"meter": data["meter"].with_columns(site=pl.lit("C")).head(8)}
    found = rules(tmp_path, "marginal(meter.energy, scales.price)")
    assert "scales has no value" in faults(found.settle, stranger, "2027-01-08")[0].message


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("marginal(rate, brackets.price)", "the bounds in above are in MWh"),
        ("marginal(meter.energy, rate)", "a table in the rules"),
        ("marginal(meter.energy, zones.floor)", "lower bound"),
    ],
)
def test_marginal_is_type_checked(tmp_path, formula, words):
    assert words in errors(rules(tmp_path, formula))[0].message


def test_impact_and_the_prover_see_changed_rows(tmp_path):
    reworded = {"amend": "energy", "based_on": "baseline", "defines": {"charge": {"formula": f"{TIERED} * 1"}}}
    change = {"table": "brackets", "change_rows": "above,price\n20.0,6"}
    found = rules(tmp_path, TIERED, amendment("P", "2027-02-01", change, status="draft"), per="period")
    arguments = "--rulebook", tmp_path, "--with", "P", "--period", "2027-03"
    assert re.search(r"85\S* +96\S* +\+11", inforce("impact", daily_meter(tmp_path), *arguments).out)
    found = rules(tmp_path, TIERED, amendment("P", "2027-02-01", change, reworded), per="period")
    assert "equivalent" not in str(found.diff("P").as_json())
    found = rules(tmp_path, TIERED, amendment("P", "2027-02-01", reworded), per="period")
    assert "equivalent" in str(found.diff("P").as_json())


def test_dated_values_start_versions_and_amendments_lie_over_them(tmp_path):
    parameters = {"rate": {"unit": "$/MWh", "values": {"2027-03-01": "3", "2026-05-01": "1", "2027-01-11": "2"}}}
    found = book(
        tmp_path,
        amendment("A", "2027-02-01", rate(7)),
        amendment("B", "2027-04-01", rate(9), ends="2027-05-01"),
        parameters=parameters,
    )
    assert [rate_on(found, f"2027-0{month}-01") for month in range(1, 6)] == ["1", "7", "3", "9", "3"]
    assert charge(found, "2027-01") == 10 + 21 * 2
    assert found.version("2027-01-11").label == "rate@2027-01-11"
    assert rate_on(found, "2027-03-01", known_at="2027-01-20") == "2"
    assert rate_on(found, "2027-03-01", set={"rate": "5"}) == "5"
    assert "[-7-]{+3+}" in inforce("log", "rate", "--rulebook", tmp_path).out


def test_rows_are_shown_explained_and_kept_with_a_run(tmp_path, monkeypatch):
    write_files(tmp_path, {"amendments/Z.yaml": AMENDMENT})
    rules(tmp_path, f"{FLOORS} + marginal(meter.energy, brackets.price) + {WORKDAYS}")
    monkeypatch.chdir(tmp_path)
    assert "<b>east</b>" in inforce("show", "zones", "--on", "2027-01-11").out
    assert "east" not in inforce("show", "zones", "--on", "2027-01-10").out
    for command in (["diff", "Z"], ["diff", "2027-01-01", "2027-02-01"]):
        shown = inforce(*command).out
        assert "[-floor 10-]{+floor 20+}" in shown and "north" not in shown and "Affects charge" in shown
    assert "north" in inforce("log", "zones").out
    for command, name in (("diff", "z.html"), ("proposal", "p.html"), ("diff", "z.md"), ("proposal", "z.docx")):
        assert inforce(command, "Z", "--out", name).code == 0
        text = (
            zipfile.ZipFile(name).read("word/document.xml").decode()
            if "docx" in name
            else (tmp_path / name).read_text()
        )
        assert "east" in text and "<b>east" not in text
    assert inforce("settle", daily_meter(tmp_path), "--period", "2027-01", "--out", "run").code == 0
    assert inforce("verify", "run").code == 0
    explained = inforce("explain", "run", "charge", "site=A", "date=2027-01-11")
    assert "Z.yaml:12" in explained.out and "brackets.price [above 0]" in explained.out, explained


def test_a_draft_of_edited_rows_becomes_a_change_of_those_rows(tmp_path, monkeypatch):
    found = rules(tmp_path, FLOORS, zones("A", "2027-02-01", change_rows="zone,floor\nnorth,2"))
    monkeypatch.chdir(tmp_path)
    assert inforce("draft", "D", "--on", "2027-03-01").code == 0
    draft = tmp_path / "drafts/D.yaml"
    text = draft.read_text().replace("north,2", "north,3\n      west,4").replace("      20,5\n", "")
    draft.write_text(text.replace("..2027-03-15", "..2027-12-31"))
    assert inforce("draft", "D").code == 0
    assert yaml.safe_load((tmp_path / "amendments/D.yaml").read_text())["changes"] == [
        {"table": "holidays", "based_on": "baseline", "covers": "2027-03-16..2027-12-31"},
        {"table": "brackets", "based_on": "baseline", "remove_rows": "above\n20\n"},
        {"table": "zones", "based_on": "A", "add_rows": "zone,floor\nwest,4\n", "change_rows": "zone,floor\nnorth,3\n"},
    ]
    assert charge(type(found)(tmp_path), "2027-03-01", with_=["D"]) == 17
    draft.write_text(text.replace("west,4", "west,much"))
    assert f"D.yaml:{text.splitlines().index('      west,4') + 1}" in inforce("draft", "D").err


@pytest.mark.parametrize(
    ("formula", "per", "period", "total"),
    [
        ("if(listed(previous(holidays)), 0, rate * meter.energy)", "date", "2027-02", 27),
        (
            "sum(if(listed(holidays), 0, rate * meter.energy), over = date, from = period - 1, to = period)",
            "period",
            "2027-02",
            57,
        ),
        (
            "count(not listed(holidays), over = hour) * rate * sum(meter.energy, over = date)",
            "period",
            "2027-02",
            27 * 24 * 28,
        ),
        ("if(date <= 2027-03-15 and listed(holidays), 0, rate * meter.energy)", "date", "2027-03", 31),
        ("monthly.price * meter.energy", "date", "2027-01..2027-02", 31 * 2 + 28 * 3),
        ("if(listed(none), 0, rate * meter.energy)", "date", "2027-01", 31),
        ('marginal(20 * meter.energy, scales.price[site = "B"])', "date", "2027-01-01", 30),
        ("sum(brackets.price, over = above) * meter.energy", "date", "2027-01-01", 8),
    ],
)
def test_rows_can_be_read_wherever_data_can(tmp_path, formula, per, period, total):
    tables = {
        "monthly": {"keys": ["period"], "columns": {"price": PRICE}, "rows": "period,price\n2027-01,2\n2027-02,3\n"},
        "none": {"keys": ["date"], "covers": "2027-01..2027-12", "rows": "date\n"},
    }
    found = rules(tmp_path, formula, per=per, tables=tables)
    assert not errors(found)
    assert found.settle(daily_meter(tmp_path), period).totals["charge"] == total


def test_what_accrued_for_an_id_outlasts_its_row(tmp_path):
    defines = {
        "daily": variable("rate * flows.energy", ["zone", "date"]),
        "charge": variable("sum(daily, over = date)", ["zone", "period"], output="amount"),
    }
    gone = zones("Z", "2027-01-11", remove_rows="zone\nsouth")
    found = book(tmp_path, gone, provisions=[provision("p", defines)], format="2", tables=TABLES, dimensions=DIMENSIONS)
    data = write_files(tmp_path / "data", {"flows.csv": "date,zone,energy\n2027-01-10,south,5\n2027-01-20,north,1\n"})
    assert found.settle(data, "2027-01").totals["charge"] == 6


def test_impact_sees_a_register_that_no_formula_names(tmp_path):
    more = amendment("Z", "2027-01-01", {"table": "zones", "add_rows": "zone,floor\neast,1"}, status="draft")
    rules(tmp_path, 'count(zone != "north", over = zone) * rate * meter.energy', more)
    shown = inforce("impact", daily_meter(tmp_path), "--rulebook", tmp_path, "--with", "Z", "--period", "2027-01").out
    assert re.search(r"31\S* +62\S* +\+31", shown)
