from pathlib import Path

from books import faults
from helpers import write_files

from inforce import Rulebook

METER = "date,hour,participant,point,injected,withdrawn\n"
HOURS = range(1, 25)
FILES = {
    "points.csv": "point,kind,zone\nMILL,dispatchable,ON\n",
    "prices.csv": "date,hour,zone,price\n" + "".join(f"2012-10-01,{hour},ON,10\n" for hour in HOURS),
    "meter.csv": METER + "".join(f"2012-10-01,{hour},A,MILL,1,0\n" for hour in HOURS),
}


def settle(folder, files, period="2012-10-01"):
    given = {name: text for name, text in (FILES | files).items() if text}
    return Rulebook().settle(write_files(folder, given), period, only="NEMSC")


def listed(found):
    return [(own.code, own.message, Path(own.place.file).name, own.place.line) for own in found]


def test_the_faults_of_all_tables_come_together(tmp_path):
    rows = ["1,A,MILL,,0", "2,A,MILL,-1,0", "25,A,MILL,1,0", "3,A,MIL,1,0", "4,A,MIL,1,0", "4,A,MIL,1,0"]
    meter = METER + "".join(f"2012-10-01,{row}\n" for row in rows)
    prices = FILES["prices.csv"].replace(",2,ON,10", ",2,ON,ten")
    repeated = "participant A, point MIL, 2012-10-01 hour 4 interval 1"
    assert sorted(listed(faults(settle, tmp_path, {"meter.csv": meter, "prices.csv": prices}))) == [
        ("data", "hour cannot be '25'", "meter.csv", 4),
        ("data", "injected is below 0", "meter.csv", 3),
        ("data", "injected is blank", "meter.csv", 2),
        ("data", "price cannot be 'ten'", "prices.csv", 3),
        ("repeated-row", f"meter has a second row for {repeated}", "meter.csv", 7),
        ("unknown-id", "point 'MIL' is not in points (and in 2 more rows)", "meter.csv", 5),
    ]


def test_faults_are_capped_and_counted(tmp_path):
    meter = METER + "".join(f"2012-10-01,{hour},A,MILL,x{hour},0\n" for hour in HOURS)
    found = listed(faults(settle, tmp_path, {"meter.csv": meter}))
    assert found[8:] == [("data", "16 more rows with a fault of this kind, starting here", "meter.csv", 10)]


def test_a_key_repeated_across_files(tmp_path):
    again = "date,hour,interval,participant,point,injected,withdrawn\n2012-10-01,3,7,A,MILL,1,0\n"
    files = {"meter.csv": None, "meter/a.csv": FILES["meter.csv"], "meter/b.csv": again}
    (fault,) = faults(settle, tmp_path, files)
    places = [(Path(place.file).name, place.line) for place in (fault.related[0][1], fault.place)]
    assert (fault.code, places) == ("repeated-row", [("a.csv", 4), ("b.csv", 2)])


def test_missing_prices_are_given_as_ranges(tmp_path):
    prices = "date,hour,zone,price\n" + "".join(f"2012-10-01,{hour},ON,10\n" for hour in HOURS if not 5 <= hour <= 9)
    (fault,) = faults(settle, tmp_path, {"prices.csv": prices})
    assert fault.code == "missing-data"
    assert "hour 5" in str(fault) and "hour 9" in str(fault) and "hour 7" not in str(fault)


def test_clean_data_has_no_warnings(tmp_path):
    run = settle(tmp_path, {})
    assert (run.totals["NEMSC"], run.warnings) == (240, ())


def test_warnings(tmp_path):
    meter = FILES["meter.csv"].replace("2012-10-01,5,A,MILL,1,0\n", "").replace(",6,A,", ",6,a,")
    run = settle(tmp_path, {"meter.csv": meter, "contract.csv": "x\n"}, "2012-10-01..2012-11-30")
    assert run.totals["NEMSC"] == 230
    assert [own.message for own in run.warnings] == [
        "this file matches no table, so it is not read",
        "participant 'a' and 'A' are taken as different ids",
        "meter has no rows for 2012-10-02 to 2012-10-31, which counts as zero",
        "meter has gaps, which count as zero, for 1 point: "
        "MILL lacks 2012-10-01 hour 5 interval 1 to 2012-10-01 hour 5 interval 12",
        "meter has no rows for 2012-11-01 to 2012-11-30, which counts as zero",
    ]
    assert run.warnings[0].hint == "Did you mean contracts?"
