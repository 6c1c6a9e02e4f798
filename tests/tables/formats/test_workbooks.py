import csv
import io
import json
import re
import shutil
import subprocess
from datetime import date
from fractions import Fraction

import pytest
import xlsxwriter
from books import faults
from helpers import DEMO_DATA, inforce
from tables.reading import opened, read, rows_of, workbook

HEAD, DAY = ["date", "hour", "interval", "zone", "price"], date(2012, 10, 1)
TABLES = ("meter", "prices", "points", "rights", "disbursements")


def typed(text):
    """What a spreadsheet makes of a cell."""
    if re.fullmatch(r"\d{4}-\d\d(-\d\d)?", text):
        return date.fromisoformat(f"{text}-01"[:10])
    return float(text) if re.fullmatch(r"-?[\d.]+", text) else text


@pytest.fixture
def whole(tmp_path):
    sheets = {}
    for name in TABLES:
        rows = csv.reader((DEMO_DATA / f"{name}.csv").read_text().splitlines())
        sheets[name.title()] = {"A1": ["A title"]} | {f"B{n}": list(map(typed, row)) for n, row in enumerate(rows, 3)}
    (tmp_path / "all.xlsx").write_bytes(workbook(**sheets))
    return tmp_path / "all.xlsx"


def tables(source):
    data = opened(source)
    return [rows_of(data, name) for name in TABLES]


def test_one_workbook_holds_every_table(whole):
    assert tables(whole) == tables(whole.parent) == tables(DEMO_DATA)


def save_with_libreoffice(file, kind, folder):
    def converts(source, into):
        profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", into, source]
        subprocess.run(command, capture_output=True, timeout=120)
        return (into / f"{source.stem}.{kind}").exists()

    if shutil.which("soffice") and converts(file, folder):
        return
    # LibreOffice may be installed without Calc, and then cannot open even the simplest table.
    simplest = folder.parent / "simplest.csv"
    simplest.write_text("a,b\n1,2\n")
    assert not (shutil.which("soffice") and converts(simplest, folder.parent)), f"Calc cannot open {file}"
    pytest.skip("needs LibreOffice Calc")


def test_a_workbook_saved_by_libreoffice(whole, tmp_path):
    save_with_libreoffice(whole, "xlsx", tmp_path / "saved")
    assert tables(tmp_path / "saved") == tables(DEMO_DATA)


def test_an_xls_workbook_is_read_with_a_warning_of_what_is_not_checked(whole, tmp_path):
    save_with_libreoffice(whole, "xls", tmp_path / "saved")
    outcome = inforce("settle", tmp_path / "saved", "--period", "2012-10-01", "--only", "HOEP")
    assert (outcome.code, "is not checked for hidden rows" in outcome.err) == (0, True)


def test_a_run_on_a_workbook_is_explained_and_verified(whole, tmp_path):
    run = tmp_path / "run"
    assert inforce("settle", whole, "--period", "2012-10-01", "--only", "NEMSC", "--out", run).code == 0
    row = next(csv.DictReader((run / "NEMSC.csv").read_text().splitlines()))
    keys = [f"{key}={row[key]}" for key in ("participant", "date", "hour")]
    explained = inforce("explain", run, "NEMSC", *keys, "--format", "json")
    assert Fraction(json.loads(explained.out)["value"]) == Fraction(row["value"])
    assert "all.xlsx[Meter]" in explained.out
    assert inforce("verify", run).code == 0


@pytest.mark.parametrize(
    ("cell", "value"), [(-0.1 - 0.2, "-0.3"), (250 / 3, "83.333333"), (123456789012.345, "123456789012.345")]
)
def test_numbers_are_read_as_shown(tmp_path, cell, value):
    content = workbook(Sheet={"A1": HEAD, "A2": [DAY, 1, 1, 42, cell]})
    assert read(tmp_path, "prices.xlsx", content) == [("2012-10-01 hour 1 interval 1", "42", Fraction(value))]


def test_a_formula_never_calculated_is_not_zero(tmp_path):
    content = workbook(Sheet={"C3": [*HEAD, "unread"], "C4": [DAY, 1, 1, "ON", "=2+3", "=1+1"]})
    (fault,) = faults(read, tmp_path, "prices.xlsx", content)
    assert (fault.message, fault.place.cell) == ("price is a formula that was never calculated", "G4")


def test_a_formula_is_read_by_its_result_and_an_error_is_not_blank(tmp_path):
    def saved(result):
        content = io.BytesIO()
        with xlsxwriter.Workbook(content) as book:
            sheet = book.add_worksheet()
            sheet.write_row("A1", ["period", "amount", "volumes_from", "volumes_to", "charges_from", "note"])
            sheet.write_row("A2", ["2012-10", 5, "2012-09", "2012-10"])
            sheet.write_formula("E2", "=C2", None, result)
        return content.getvalue()

    assert read(tmp_path, "disbursements.xlsx", saved("2012-09"))[0][3] == "2012-09"
    (fault,) = faults(read, tmp_path, "disbursements.xlsx", saved("#REF!"))
    assert (fault.message, fault.place.cell) == ("charges_from cannot be '#REF!'", "E2")
