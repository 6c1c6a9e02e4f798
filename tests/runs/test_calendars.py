"""Every command on invented rulebooks with a local clock or other billing periods. zoneinfo gives what is expected."""

import csv
import json
from datetime import UTC, date, datetime, time, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo, reset_tzpath

import pytest
from books import ENERGY, amendment, book, faults, provision, rate, variable
from helpers import inforce, write_files

from inforce import Scenario, compare, explain, verify
from inforce.calendar import Clock, day_number

CHANGES = [
    ("America/Toronto", "2027-03-14", 23),
    ("America/Toronto", "2027-11-07", 25),
    ("Europe/London", "2027-03-28", 23),
    ("Europe/London", "2027-10-31", 25),
    ("Europe/Copenhagen", "2027-03-28", 23),
    ("Europe/Copenhagen", "2027-10-31", 25),
    ("Australia/Adelaide", "2027-10-03", 23),
    ("Australia/Adelaide", "2027-04-04", 25),
]
# Each with the first days of three periods in a row, and of the one after.
CYCLES = [
    ({"week": "sunday"}, ["2027-10-24", "2027-10-31", "2027-11-07", "2027-11-14"]),
    ({"month": "15"}, ["2027-02-15", "2027-03-15", "2027-04-15", "2027-05-15"]),
    ({"quarter": "02-01"}, ["2027-05-01", "2027-08-01", "2027-11-01", "2028-02-01"]),
    ({"year": "04-01"}, ["2027-04-01", "2028-04-01", "2029-04-01", "2030-04-01"]),
    ("day", ["2027-10-30", "2027-10-31", "2027-11-01", "2027-11-02"]),
]
DAY = timedelta(days=1)
HOURLY = {
    "meter": {"keys": ["hour", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "3", "absent": "zero"}}}
}
BY_CLOCK = {
    "charge": variable("rate * meter.energy * hour_of_day(hour)", ["site", "hour"], output="amount"),
    "power": variable("meter.energy / duration(hour) * rate", ["site", "interval"], "$/h", output="figure"),
}


def starts(zone, first, last=None):
    """The local start of each hour of some days."""
    days = date.fromisoformat(first), date.fromisoformat(last or first) + DAY
    begin, end = (datetime.combine(day, time(), ZoneInfo(zone)).astimezone(UTC) for day in days)
    hours = range((end - begin) // timedelta(hours=1))
    return [(begin + timedelta(hours=hour)).astimezone(ZoneInfo(zone)) for hour in hours]


def text(start):
    return start.isoformat(timespec="minutes")


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def hourly(folder, zone, day, examples=()):
    """The meter reads 1 in the first hour of the day, 2 in the second, and so on."""
    rules = book(
        folder,
        provisions=[provision("energy", BY_CLOCK, **({"examples": examples} if examples else {}))],
        calendar={"interval_minutes": "30", "zone": zone, "holds": ["MWh"]},
        tables=HOURLY,
        party="site",
    )
    lines = [f"{day},{at},A,{at}\n" for at, _ in enumerate(starts(zone, day), 1)]
    return rules, write_files(folder / "data", {"meter.csv": "date,hour,site,energy\n" + "".join(lines)})


@pytest.mark.parametrize(("zone", "day", "hours"), CHANGES)
def test_a_day_on_which_the_clocks_change(tmp_path, zone, day, hours):
    (rules, data), folder, expected = hourly(tmp_path, zone, day), tmp_path / "run", starts(zone, day)
    assert len(expected) == hours
    run = rules.settle(data, day)
    run.save(folder)
    wanted = [(str(at), text(start), str(at * (start.hour + 1))) for at, start in enumerate(expected, 1)]
    assert [(row["hour"], row["start"], row["value"]) for row in rows(folder / "charge.csv")] == wanted
    halves = [text(start.replace(minute=minute)) for start in expected for minute in (0, 30)]
    assert run.results["power"]["start"].to_list() == [row["start"] for row in rows(folder / "power.csv")] == halves
    assert run.summary()["outputs"]["charge"]["keys"] == ["site", "date", "hour"]
    total = sum(int(value) for *_, value in wanted)
    assert rows(folder / "statements" / day[:7] / "A.csv")[-1]["value"] == str(total)
    assert verify(folder) == ()
    assert compare(folder, folder).as_json()["agrees"]
    assert compare(folder, folder / "charge.csv").as_json()["agrees"]
    for hour, start, value in (*wanted[1:4], wanted[-1]):
        assert explain(folder, "charge", {"hour": hour}).as_json()["value"] == value
        assert explain(folder, "charge", {"start": start}).as_json()["value"] == value
    assert explain(folder, "power", {"start": halves[-1]}).as_json()["value"] == str(hours)
    impact = rules.impact(data, day, scenario=Scenario(set={"rate": "2"})).as_json()["outputs"]
    assert [(row["time"], row["change"]) for row in impact["charge"]["rows"]] == [(day[:7], str(total))]
    assert impact["power"]["rows"][0]["time"] == f"{day} hour {hours} interval 1 start {halves[-2]}"


def test_verify_names_another_version_of_the_zones(tmp_path):
    rules, data = hourly(tmp_path, "Europe/London", "2027-10-31")
    rules.settle(data, "2027-10-31", only="charge").save(tmp_path / "run")
    record = json.loads((tmp_path / "run/record.json").read_text())
    (tmp_path / "run/record.json").write_text(json.dumps(record | {"tzdata": "2019.1"}))
    (finding,) = verify(tmp_path / "run")
    assert finding.message == f"the run took its time zone from tzdata 2019.1, and this is {record['tzdata']}"


def test_a_result_can_be_supplied_to_another_run(tmp_path):
    rules, data = hourly(tmp_path, "Europe/London", "2027-10-31")
    first = rules.settle(data, "2027-10-31")
    first.save(tmp_path / "run")
    given = write_files(tmp_path / "given", {"charge.csv": (tmp_path / "run" / "charge.csv").read_bytes()})
    for supplied in (given, {"charge": first.results["charge"]}):
        assert rules.settle(supplied, "2027-10-31", only="charge").results["charge"].equals(first.results["charge"])


def test_a_difference_names_its_clock_time(tmp_path):
    rules, data = hourly(tmp_path, "Europe/London", "2027-10-31")
    rules.settle(data, "2027-10-31").save(tmp_path / "run")
    stated = (tmp_path / "run" / "charge.csv").read_text().replace("T01:00+00:00,6,", "T01:00+00:00,7,")
    found = compare(tmp_path / "run", write_files(tmp_path, {"charge.csv": stated}) / "charge.csv").as_json()
    (row,) = found["outputs"]["charge"]["differences"]
    assert (row["keys"]["hour"], row["keys"]["start"], row["difference"]) == ("3", "2027-10-31T01:00+00:00", "1")
    assert "hour 3 (01:00+00:00)" in explain(tmp_path / "run", "charge", {"hour": 3}).as_json()["keys"]


@pytest.mark.parametrize(
    ("day", "keys", "words"),
    [
        ("2027-10-31", {"start": "2027-10-31 01:00"}, "start=2027-10-31T01:00+01:00 or start=2027-10-31T01:00+00:00"),
        ("2027-10-31", {"start": "2027-10-31T05:00Z", "hour": 2}, "is in hour 7, not 2"),
        ("2027-10-31", {"start": "soon"}, "start cannot be 'soon'"),
        ("2027-03-28", {"start": "2027-03-28T01:00"}, "no hour starts at"),
        ("2027-03-28", {"hour": 24}, "2027-03-28 has no hour 24"),
    ],
)
def test_a_time_that_is_not_one_hour_is_not_explained(tmp_path, day, keys, words):
    rules, data = hourly(tmp_path, "Europe/London", day)
    rules.settle(data, day).save(tmp_path / "run")
    (fault,) = faults(explain, tmp_path / "run", "charge", keys)
    assert words in f"{fault.message} {fault.hint}"


def test_a_dimension_may_be_called_start(tmp_path):
    tables = {"meter": HOURLY["meter"] | {"keys": ["hour", "start"]}}
    defines = {"charge": variable("rate * meter.energy", ["start", "hour"], output="amount")}
    calendar = {"interval_minutes": "60", "zone": "Europe/London"}
    rules = book(
        tmp_path, provisions=[provision("energy", defines)], calendar=calendar, tables=tables, dimensions={"start": {}}
    )
    data = write_files(tmp_path / "data", {"meter.csv": "date,hour,start,energy\n2027-10-31,25,cold,4\n"})
    rules.settle(data, "2027-10-31").save(tmp_path / "run")
    (row,) = rows(tmp_path / "run" / "charge.csv")
    assert (row["start"], row["start_"]) == ("cold", "2027-10-31T23:00+00:00")
    assert verify(tmp_path / "run") == ()
    assert explain(tmp_path / "run", "charge", {"start": "cold"}).as_json()["value"] == "4"


@pytest.mark.parametrize(("first", "last"), [("2027-03-27", "2027-03-29"), ("2027-10-30", "2027-11-01")])
@pytest.mark.parametrize("error", [0, 1])
def test_an_example_gives_every_hour_of_a_range_of_days(tmp_path, first, last, error):
    wanted = "".join(f"{text(start)},{start.hour + 1 + error}\n" for start in starts("Europe/London", first, last))
    example = {
        "title": "Three days",
        "period": f"{first}..{last}",
        "given": {"meter": f"date,hour,site,energy\n{first}..{last},1..24,A,1\n"},
        "expect": {"charge": "start,value\n" + wanted},
    }
    rules, _ = hourly(tmp_path, "Europe/London", first, [example])
    assert {fault.code for fault in rules.check() if fault.severity == "error"} == ({"example"} if error else set())


def test_a_zone_that_moves_by_half_an_hour_is_refused(tmp_path):
    (fault,) = faults(book, tmp_path, calendar={"interval_minutes": "30", "zone": "Australia/Lord_Howe"})
    assert "part of an hour" in fault.message


def test_the_systems_copy_of_the_zones_is_not_used(tmp_path):
    london = files("tzdata").joinpath("zoneinfo/Europe/London").read_bytes()
    reset_tzpath([write_files(tmp_path / "zones", {"America/Regina": london, "localtime": london})])
    try:
        assert Clock.of("America/Regina", date(2027, 1, 1)).hours_in(day_number(date(2027, 3, 28))) == 24
        (fault,) = faults(book, tmp_path / "rules", calendar={"interval_minutes": "30", "zone": "localtime"})
        assert fault.message == "'localtime' is not a time zone"
    finally:
        reset_tzpath([])


def periodic(folder, period, firsts):
    """1 MWh a day, at a rate that goes from 1 to 3 on the last day of the second period. Gives each period's bill."""
    days = [date.fromisoformat(first) for first in firsts]
    window = "sum(bill, over = period, from = period - 1, to = period)"
    defines = {
        "bill": variable("sum(charge, over = date)", ["site", "period"], output="figure"),
        "hours": variable("duration(period)", unit="h", output="figure"),
        "two_bills": variable(window, ["site", "period"]),
        "owed": variable("previous(owed) + bill", ["site", "period"], stated_in="position.owed", output="figure"),
    }
    before = days[0] - DAY if period == "day" else days[0] - 7 * DAY if "week" in period else None
    months = {"month": 1, "quarter": 3, "year": 12}.get(next(iter(period)), 0)
    year, month = divmod(days[0].year * 12 + days[0].month - 1 - months, 12)
    tables = {
        "meter": {"keys": ["date", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "3", "absent": "zero"}}},
        "position": {"keys": ["period", "site"], "columns": {"owed": {"unit": "$", "decimals": "2", "absent": "zero"}}},
    }
    rules = book(
        folder,
        amendment("RISE", str(days[2] - DAY), rate(3)),
        provisions=[ENERGY, provision("bills", defines, "s.2")],
        calendar={"interval_minutes": "60", "zone": "Europe/Copenhagen", "period": period},
        tables=tables,
        party="site",
        start="2026-01-01",
    )
    meter = "".join(f"{days[0] + at * DAY},A,1\n" for at in range((days[-1] - days[0]).days))
    position = f"period,site,owed\n{before or days[0].replace(year, month + 1)},A,100\n"
    data = write_files(folder / "data", {"meter.csv": "date,site,energy\n" + meter, "position.csv": position})
    lengths = [(days[at + 1] - days[at]).days for at in range(3)]
    return rules, data, [lengths[0], lengths[1] + 2, lengths[2] * 3]


def through(first, following):
    return f"{first}..{date.fromisoformat(following) - DAY}"


def values(run, name):
    return list(zip(run.results[name]["period"], run.results[name]["value"], strict=True))


@pytest.mark.parametrize(("period", "firsts"), CYCLES)
def test_other_billing_periods(tmp_path, period, firsts):
    (rules, data, bills), folder, span = periodic(tmp_path, period, firsts), tmp_path / "run", through(*firsts[::3])
    run = rules.settle(data, span)
    run.save(folder)
    assert values(run, "bill") == list(zip(firsts, bills, strict=False))
    hours = [len(starts("Europe/Copenhagen", *through(*firsts[at : at + 2]).split(".."))) for at in range(3)]
    assert run.results["hours"]["value"].to_list() == hours
    assert values(run, "owed")[-1] == (firsts[2], 100 + sum(bills))
    assert [rows(folder / "statements" / first / "A.csv")[-1]["value"] for first in firsts[:3]] == list(map(str, bills))
    assert verify(folder) == ()
    assert not [fault for fault in rules.check() if fault.severity == "error"]
    step = explain(folder, "bill", {"period": firsts[1]}).as_json()
    assert (step["keys"], step["value"]) == (f"site A, {firsts[1]}", str(bills[1]))
    window = explain(folder, "two_bills", {"site": "A", "period": firsts[2]}).as_json()
    assert window["value"] == str(sum(bills[1:]))
    assert firsts[1] in json.dumps(window)

    stated = "site,period,value\n" + "".join(f"A,{first},{bill}\n" for first, bill in zip(firsts, bills, strict=False))
    assert compare(folder, write_files(tmp_path, {"charge.csv": stated}) / "charge.csv").as_json()["agrees"]
    impact = rules.impact(data, span, scenario=Scenario(without="RISE")).as_json()["outputs"]["charge"]["rows"]
    assert {row["time"]: int(row["change"]) for row in impact} == dict(
        zip(firsts, [0, -2, -bills[2] * 2 // 3], strict=False)
    )

    rules.settle(data, through(firsts[0], firsts[2])).save(tmp_path / "early")
    late = rules.settle(data, through(*firsts[2:]), opening=tmp_path / "early")
    assert values(late, "owed") == values(run, "owed")[-1:]
    found = compare(tmp_path / "early", folder).as_json()
    assert (found["agrees"], found["outputs"]["bill"]["rows"]) == (True, 2)


def test_part_of_a_period_says_which_days_to_give(tmp_path):
    rules, data, _ = periodic(tmp_path, *CYCLES[0])
    (fault,) = faults(rules.settle, data, "2027-10-26", only="bill")
    assert fault.hint == "Give --period 2027-10-24..2027-10-30."
    run = rules.settle(data, "2027-10-24..2027-11-02")
    assert values(run, "bill") == [("2027-10-24", 7)]
    assert all(own["reason"].endswith("--period 2027-10-24..2027-11-06") for own in run.summary()["skipped"])
    impact = rules.impact(data, "2027-10-26", scenario=Scenario(set={"rate": "2"})).as_json()
    assert impact["skipped"]["bill"].endswith("--period 2027-10-24..2027-10-30")


def test_a_draft_is_priced_on_a_whole_period(tmp_path):
    periodic(tmp_path, *CYCLES[0])
    (tmp_path / "data").rename(tmp_path / "rules" / "demo-data")
    assert inforce("draft", "NEW", "--on", "2027-11-09", "--rulebook", tmp_path).code == 0
    (draft,) = (path for path in tmp_path.rglob("NEW*") if path.is_file())
    draft.write_text(draft.read_text().replace("rate * meter.energy", "2 * rate * meter.energy"))
    assert "--period 2027-11-07..2027-11-13" in inforce("draft", "NEW", "--rulebook", tmp_path).out


@pytest.mark.parametrize(("name", "count"), [("charge", 25), ("power", 50)])
def test_a_stated_table_may_give_only_the_start_of_each_row(tmp_path, name, count):
    _, data = hourly(tmp_path, "Europe/Copenhagen", "2027-10-31")
    run, stated = tmp_path / "run", tmp_path / f"{name}.csv"
    inforce("settle", data, "--rulebook", tmp_path, "--period", "2027-10-31", "--out", run)
    values = {row["start"]: row["value"] for row in rows(run / f"{name}.csv")} | {"2027-10-31T02:00+01:00": "999"}
    in_utc = (f"A,{datetime.fromisoformat(at).astimezone(UTC):%FT%TZ},{value}\n" for at, value in values.items())
    stated.write_text("site,start,value\n" + "".join(in_utc))
    found = compare(run, stated).as_json()["outputs"][name]
    assert found["rows"] == count
    assert [row["keys"]["hour"] for row in found["differences"]] == ["4"]
