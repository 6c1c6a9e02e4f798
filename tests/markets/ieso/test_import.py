"""Small invented reports, in IESO's layouts and as spreadsheets save them again."""

import csv
import gzip
import json
import shutil

import openpyxl
import pytest
from helpers import write_files
from markets.ieso.invented_reports import DAY, DEMAND, PRICES, TITLE, hoep, schedules, settled, snapshot, xml


def test_hoep_and_demand_settle_the_load(run):
    outcome = run(a=hoep(), b=DEMAND)
    assert "CONSUMERS is a made-up participant" in outcome.out
    assert "Market Demand" in outcome.out
    assert f"-{12000 * 30.25 + 23 * 10000:,.2f}" in settled().out


def test_five_minute_prices_settle_the_interties(run, rows):
    assert run(a=PRICES, b=schedules()).code == 0
    assert rows("points") == ["NY,intertie,NY"]
    assert f"-{1195 * 21:,.2f}" in settled().out


def test_hoep_prices_an_intertie_only_when_asked(run):
    run(a=hoep(), b=schedules())
    assert "error[missing-data]" in settled().err
    assert "estimates" in run("--hoep-for", "New York", a=hoep()).out
    assert f"-{1195 * 30.25:,.2f}" in settled().out
    assert "is 20 here, but is already 30.25" in run(c=PRICES).err


def test_an_estimate_and_a_real_price_cannot_come_together(run):
    assert "is 20 here, but is already 30.25" in run("--hoep-for", "NY", a=hoep(), c=PRICES).err


def test_a_second_import_adds_only_what_is_new(run, rows, tmp_path):
    reports = {"a": hoep(), "b": DEMAND, "c": schedules(), "d": PRICES}
    run(**reports)
    before = snapshot(tmp_path / "data")
    assert "Nothing is new" in run(**reports).out
    assert snapshot(tmp_path / "data") == before
    outcome = run("--format", "json", e=hoep("30.250") + hoep(day="2014-03-21"), f=hoep(day="2014-03-21"))
    assert json.loads(outcome.out)["repeated"] == 48
    assert len(rows("HOEP")) == 48
    assert before.items() <= snapshot(tmp_path / "data").items()


def test_a_changed_value_is_refused_with_both_places(run, tmp_path):
    together = run(a=hoep(), b=hoep("30.26"))
    assert "is 30.26 here, but is already 30.25\n  at b:4\n  first given: a:4" in together.err
    assert not (tmp_path / "data").exists()
    run(a=hoep())
    before = snapshot(tmp_path / "data")
    assert "first given: data/HOEP/ieso-hoep-2014.csv:2" in run(b=hoep("30.26"), c=DEMAND).err
    assert snapshot(tmp_path / "data") == before


def test_the_users_own_tables_stay_and_still_count(run, rows, tmp_path):
    own = {
        "data/points.csv": "point,kind,zone\nMILL,non_dispatchable,ON\nLOAD,non_dispatchable,ON\n",
        "data/meter.csv": f"date,hour,participant,point,injected,withdrawn\n{DAY},2,ME,MILL,0,1\n",
        "data/HOEP.csv": f"date,hour,value\n{DAY},1,30.25\n",
    }
    write_files(tmp_path, own)
    assert run(a=hoep(), b=DEMAND).code == 0
    assert {name: (tmp_path / name).read_text() for name in own} == own
    assert (rows("points"), len(rows("HOEP"))) == ([], 23)
    assert "-593,010.00" in settled().out


def test_a_point_of_the_users_is_not_contradicted(run, tmp_path):
    write_files(tmp_path, {"data/points.csv": "point,kind,zone\nNY,linked_wheel,NY\n"})
    assert "point NY is linked_wheel in zone NY here" in run(a=schedules()).err


def test_the_yearly_price_file_is_keyed_on_both_rows_of_headings(run, rows):
    headings = ",,,Quebec  X2Y,Ontario,Ontario,Quebec  X2Y\nDELIVERY_DATE,DELIVERY_HOUR,INTERVAL,10N,ENGY,10S,ENGY\n"
    outcome = run(a=f"{TITLE}{headings}{DAY},3,4,1,2.5,3,-4.5\n")
    assert rows("prices") == [f"{DAY},3,4,ON,2.5", f"{DAY},3,4,QX2Y,-4.5"]
    assert "lacks 22 five-minute prices" in outcome.err


def test_years_with_other_interties_may_be_pasted_together(run, rows):
    outcome = run(a=schedules() + schedules("PQ.Z1Z,,"))
    assert "imported as QZ1Z" in outcome.err
    assert rows("points") == ["NY,intertie,NY", "QZ1Z,intertie,QZ1Z"]


def test_a_blank_price_is_never_zero(run, rows):
    report = xml({"Ontario": [20] * 12, "Michigan": ["", *[21] * 11]})
    assert "1 blank value left out: zone MICH, 2014-03-20 hour 1 interval 1" in run(a=report).err
    assert len(rows("prices")) == 23
    run("--blank-as-ontario", a=report)
    assert f"{DAY},1,1,MICH,20" in rows("prices")


def test_a_missing_hour_is_named(run):
    assert f"lacks 1 hour: {DAY} hour 7" in run(a=DEMAND.replace(f"{DAY},7,1100,1000\n", "")).err


def european(text):
    return text.replace(",", ";").replace(".", ",").replace(DAY, "20.03.2014")


RESAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "european": european,
    "european thousands": lambda text: european(text).replace("12000", "12.000").replace(";1000", ";1.000"),
    "thousands": lambda text: text.replace("12000", '"12,000"').replace(",1200,", ',"1,200",'),
    "month first": lambda text: text.replace(DAY, "3/20/2014"),
    "padded": lambda text: text.replace("\n", " ,,\r\n") + ",,,\r\n",
    "totalled": lambda text: text + "Total,,99,99\n",
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("form", [*RESAVED, "xlsx"])
def test_a_resaved_copy_settles_the_same(run, tmp_path, form):
    reports = {"a": hoep(), "b": DEMAND, "c": schedules()}
    if form == "xlsx":
        for name, text in reports.items():
            book = openpyxl.Workbook()
            for row in csv.reader(text.splitlines()):
                book.active.append([float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in row])
            book.save(tmp_path / f"{name}.xlsx")
        outcome = run("a.xlsx", "b.xlsx", "c.xlsx")
    else:
        suffix = ".csv.gz" if form == "gzip" else ".csv"
        outcome = run(**{name + suffix: RESAVED[form](text) for name, text in reports.items()})
    assert (outcome.code, outcome.err) == (0, "")
    assert "Nothing is new" in run(**reports).out


def test_dates_that_could_be_either_way_need_a_flag(run, rows):
    assert "--dates dmy" in run(a=hoep(day="03/04/2014")).err
    run("--dates", "dmy", a=hoep(day="03/04/2014"))
    assert rows("HOEP")[0] == "2014-04-03,1,30.25"


@pytest.mark.parametrize(
    ("report", "error"),
    [
        (hoep("n/a"), "HOEP cannot be 'n/a'\n  at bad:4"),
        (hoep().replace(",24,", ",25,"), "hour cannot be '25'\n  at bad:27"),
        (hoep(day="2014-02-30"), "date cannot be '2014-02-30'"),
        (DEMAND.replace("12500", "12,500"), "more cells than there are headings\n  at bad:4"),
        (hoep()[:-7], "the last row is cut short\n  at bad:27"),
        (schedules(first="-5,0,0"), "NY imp cannot be '-5'\n  at bad:5"),
        (schedules(first=",3,0"), "only one of its imports and exports"),
        (schedules(zones=",,"), "no zone is named above 'Imp'"),
        ("Date,Hour,HOEP\n", "no rows under these headings"),
        ("Date,Hour,Wind\n2014-03-20,1,5\n", "not a report that can be imported"),
        (xml({"Ontario": [1] * 12}, "Predispatch Market Price Report"), "which is not imported"),
        (xml({"Ontario": [1, "x"]}), "MCP cannot be 'x'\n  at bad:2"),
        (PRICES[:500], "cut short or damaged"),
        ('<!DOCTYPE d [<!ENTITY a "aaaa">]><d>&a;</d>', "DTD or entities"),
        ("<a>" * 100, "nested more than 50 deep"),
        ("\n", "the file is empty"),
        ("<!DOCTYPE html><html>", "a web page"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_in_one_report_stops_them_all(run, tmp_path, report, error):
    outcome = run(good=DEMAND, bad=report)
    assert outcome.code == 1
    assert error in outcome.err
    assert not (tmp_path / "data").exists()


def test_a_failed_write_is_taken_back(run, tmp_path, monkeypatch):
    def move(source, target):
        if target.parent.name == "meter":
            raise OSError(28, "No space left on device")
        source.rename(target)

    monkeypatch.setattr(shutil, "move", move)
    assert "nothing was written" in run(a=hoep(), b=DEMAND).err
    assert not (tmp_path / "data").exists()


def test_a_split_number_is_refused_also_when_it_pushes_out_only_a_blank(run):
    outcome = run(**{"hoep.csv": hoep("1,891.14")})
    assert outcome.code == 1
    assert "more cells than there are headings" in outcome.err


def save_workbook(path, **sheets):
    workbook = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append(row)
    workbook.save(path)


def test_every_sheet_is_read_and_one_of_notes_is_named(run, rows, tmp_path):
    save_workbook(tmp_path / "a.xlsx", notes="Mine", first=hoep(), second=hoep("7", "2015-01-01"), demand=DEMAND)
    outcome = run("a.xlsx")
    assert (outcome.code, outcome.err.count("warning"), len(rows("HOEP")), len(rows("meter"))) == (0, 1, 48, 24)
    assert "at a.xlsx[notes]" in outcome.err
    assert "2015-01-01,1,7,a.xlsx[second]:4" in (tmp_path / "data/HOEP/ieso-hoep-2015.csv").read_text()


@pytest.mark.parametrize("second", [hoep("n/a"), hoep("31"), hoep() + "Date,Hour,Wind\n"], ids=range(3))
def test_a_fault_on_a_later_sheet_stops_the_import(run, tmp_path, second):
    save_workbook(tmp_path / "a.xlsx", first=hoep(), second=second)
    assert "at a.xlsx[second]" in run("a.xlsx").err
    assert not (tmp_path / "data").exists()
