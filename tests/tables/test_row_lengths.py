"""Invented readings of 30 minutes in a five-minute calendar, also on the days when the clocks change."""

import re
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest
from books import book, faults, provision, variable
from helpers import ROOT, inforce, write_files

from inforce import compare
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.runs.changed_rows import ChangedRows
from inforce.tables.data import Data
from inforce.tables.data_folder import find_inputs

ZONE, FIVE = ZoneInfo("Australia/Sydney"), timedelta(minutes=5)
DAY, SHORT, LONG = "2027-03-03", "2027-10-03", "2027-04-04"
ENDS = {"column": "End", "marks": "end"}
NUMBERS = {"date": "Day", "number": "N"}
PRICED = "prices.price * readings.energy"


def rules(folder, time, formula=PRICED, spread=("MWh",), **more):
    energy = {"energy": {"unit": "MWh", "decimals": "3", "absent": "zero"}}
    tables = {
        "readings": {"keys": ["site", "interval"], "columns": energy} | ({"time": time} if time else {}),
        "prices": {
            "keys": ["interval"],
            "time": NUMBERS,
            "columns": {"price": {"unit": "$/MWh", "decimals": "0", "absent": "error"}},
        },
    }
    defines = {"charge": variable(formula, ["site", "interval"], output="amount"), **more}
    calendar = {"interval_minutes": "5", "zone": ZONE.key} | ({"spread": list(spread)} if spread else {})
    fields = {"format": "2", "calendar": calendar, "tables": tables, "party": "site"}
    return book(folder, provisions=[provision("spot", defines)], **fields)


def starts(day, minutes):
    first, end = ((datetime.fromisoformat(day) + timedelta(n)).replace(tzinfo=ZONE).astimezone(UTC) for n in (0, 1))
    step = timedelta(minutes=minutes)
    return [first + n * step for n in range((end - first) // step)]


def price(n):
    return n * n % 17


def readings(day, minutes, marks="end", site="A"):
    """The nth row has 12n MWh."""
    ahead = timedelta(minutes=minutes * (marks == "end"))
    times = [f"{(own + ahead).astimezone(ZONE):%F %R}" for own in starts(day, minutes)]
    return "".join(f"{site},{f'{day},{n}' if marks == 'number' else at},{12 * n}\n" for n, at in enumerate(times, 1))


def charges(day, minutes):
    """For each row."""
    parts = minutes // 5
    rows = range(len(starts(day, minutes)))
    return [Fraction(12 * (n + 1), parts) * sum(price(n * parts + own) for own in range(parts)) for n in rows]


def settle(rulebook, folder, day, text, mapping=None, heading="site,End,energy"):
    prices = "".join(f"{day},{n + 1},{price(n)}\n" for n in range(len(starts(day, 5))))
    files = {"data/readings.csv": f"{heading}\n{text}", "data/prices.csv": f"Day,N,price\n{prices}"}
    write_files(folder, files | ({"map.yaml": mapping} if mapping else {}))
    return rulebook.settle(folder / "data", day, mapping=folder / "map.yaml" if mapping else None)


def mapped(columns, file="readings.csv"):
    return f"format: 1\nfiles:\n- {{file: {file}, columns: {{{columns}}}}}\n"


def said(found):
    return " ".join(f"{own.message}. {own.hint}" for own in found)


@pytest.mark.parametrize(("day", "minutes"), [(DAY, 10), (DAY, 60), (SHORT, 30), (LONG, 30), (LONG, 20)])
@pytest.mark.parametrize("marks", ["start", "end", "number"])
def test_a_row_is_divided_among_its_intervals(tmp_path, day, minutes, marks):
    time, heading = (
        (NUMBERS, "site,Day,N,energy") if marks == "number" else (ENDS | {"marks": marks}, "site,End,energy")
    )
    rulebook = rules(tmp_path, time | {"minutes": str(minutes)})
    run = settle(rulebook, tmp_path, day, readings(day, minutes, marks), heading=heading)
    assert run.totals == {"charge": sum(charges(day, minutes))} and not run.warnings


def test_the_manuals_mapping_reads_meters_of_two_lengths_from_one_file(tmp_path):
    section = (ROOT / "docs/mapping.md").read_text().partition("## Rows of different lengths")[2]
    mapping = re.findall(r"```yaml\n(.*?)```", section, re.DOTALL)[0]
    text = readings(LONG, 30, site="30,A") + readings(LONG, 5, site="5,B")
    run = settle(rules(tmp_path, ENDS), tmp_path, LONG, text, mapping, "Length,site,End,energy")
    assert run.totals == {"charge": sum(charges(LONG, 30)) + sum(charges(LONG, 5))}
    assert all("leaves out" in own.message for own in run.warnings)


@pytest.mark.parametrize(
    ("time", "text", "mapping", "words"),
    [
        (ENDS, readings(DAY, 30), None, "with 'minutes: 30' in the table's 'time' or in a mapping"),
        (ENDS | {"minutes": "30"}, readings(DAY, 5), None, "is not the end of a 30-minute interval"),
        (ENDS | {"minutes": "30"}, readings(DAY, 30), "End: {is: time, marks: end}", "30 minutes apart"),
        (None, readings(DAY, 30), "End: {is: time, marks: end, minutes: 12}", "Write 5, 10, 15, 20, 30 or 60."),
    ],
    ids=range(4),
)
def test_rows_of_another_length_are_refused(tmp_path, time, text, mapping, words):
    assert words in said(faults(settle, rules(tmp_path, time), tmp_path, DAY, text, mapping and mapped(mapping)))


def test_a_length_must_divide_the_hour_and_a_number_lie_in_its_day(tmp_path):
    assert "a row cannot cover 25 minutes" in said(
        faults(lambda: rules(tmp_path, ENDS | {"minutes": "25"}).version(DAY))
    )
    rulebook = rules(tmp_path, NUMBERS | {"minutes": "30"})
    found = faults(settle, rulebook, tmp_path, SHORT, f"A,{SHORT},47,1\n", heading="site,Day,N,energy")
    assert "has 46 intervals of 30 minutes, so there is no interval 47" in said(found)


def test_energy_that_is_not_spread_is_refused(tmp_path):
    rulebook, mapping = rules(tmp_path, None, spread=()), mapped("End: {is: time, marks: end, minutes: 30}")
    found = said(faults(settle, rulebook, tmp_path, DAY, readings(DAY, 30), mapping))
    assert "each row covers 30 minutes, so each row's energy would count in full in each of its 6 intervals" in found
    assert "under 'spread'" in found


def test_a_price_holds_for_each_interval(tmp_path):
    rulebook, mapping = rules(tmp_path, ENDS), mapped("Day: date, N: {is: number, minutes: 30}", "prices.csv")
    prices = "Day,N,price\n" + "".join(f"{DAY},{n},{n}\n" for n in range(1, 49))
    files = {"data/prices.csv": prices, "data/readings.csv": f"site,End,energy\nA,{DAY} 01:05,2\n", "map.yaml": mapping}
    write_files(tmp_path, files)
    assert rulebook.settle(tmp_path / "data", DAY, mapping=tmp_path / "map.yaml").totals == {"charge": 6}


def test_a_lost_row_is_a_gap_and_half_hours_numbered_as_intervals_are_noticed(tmp_path):
    text = readings(DAY, 30) + readings(DAY, 30, site="B").replace(f"B,{DAY} 01:00,24\n", "")
    run = settle(rules(tmp_path, ENDS | {"minutes": "30"}), tmp_path, DAY, text)
    assert f"B lacks {DAY} hour 1 interval 7 to {DAY} hour 1 interval 12" in said(run.warnings)
    text, mapping = readings(DAY, 30, "number"), mapped("Day: date, N: number")
    run = settle(rules(tmp_path, None), tmp_path, DAY, text, mapping, "site,Day,N,energy")
    assert "as if each were 30 minutes" in said(run.warnings) and "'minutes: 30'" in said(run.warnings)


def test_explain_and_an_adjustment_name_the_row(tmp_path):
    rulebook, text = rules(tmp_path, ENDS | {"minutes": "30"}), readings(DAY, 30)
    settle(rulebook, tmp_path, DAY, text).save(tmp_path / "run")
    out = inforce("explain", tmp_path / "run", "charge", "site=A", f"date={DAY}", "hour=1", "interval=8").out
    assert "1/6 of that line's 24" in out and "readings.csv:3" in out

    write_files(tmp_path, {"later/readings.csv": "site,End,energy\n" + text.replace(",24\n", ",30\n")})
    timeline = Timeline(load_book(tmp_path))
    sides = [
        Data(find_inputs(tmp_path / own, ["readings"], []), timeline.book, timeline.vocabulary)
        for own in ("data", "later")
    ]
    period = timeline.book.calendar.periods.number(datetime.fromisoformat(DAY).date())
    changed = ChangedRows(timeline.vocabulary.tables["readings"], period, *sides)
    (change,) = changed.changes(changed.frame)
    assert (change.revised.time, *change.revised.cells.values()) == (f"{DAY} hour 1 intervals 7 to 12", 30)


@pytest.mark.parametrize("marks", ["end", "number"])
def test_a_statement_by_the_half_hour_is_compared_with_sums_of_intervals(tmp_path, marks):
    daily = variable("sum(charge, over = interval)", ["site", "date"], output="amount")
    rulebook = rules(tmp_path, ENDS | {"minutes": "30"}, daily=daily)
    settle(rulebook, tmp_path, LONG, readings(LONG, 30)).save(tmp_path / "run")
    keys = [line.rpartition(",")[0] for line in readings(LONG, 30, marks).splitlines()]
    lines = [
        f"{key},{amount + (n == 5)}\n" for n, (key, amount) in enumerate(zip(keys, charges(LONG, 30), strict=True))
    ]
    heading, columns = ("End", "End: {is: time, marks: end, minutes: 30}")
    if marks == "number":
        heading, columns = "Day,N", "Day: date, N: {is: number, minutes: 30}"
    for name, where in (("charge", {"hour": "3", "interval": "7"}), ("daily", {"date": LONG})):
        file = f"{name}.csv"
        write_files(tmp_path, {file: f"site,{heading},Amount\n{''.join(lines)}", "stated.yaml": mapped(columns, file)})
        found = compare(tmp_path / "run", tmp_path / file, mapping=tmp_path / "stated.yaml").as_json()
        (row,) = found["outputs"][name]["differences"]
        assert abs(Fraction(row["difference"])) == 1 and where.items() <= row["keys"].items()


@pytest.mark.parametrize(("minutes", "step"), [(5, 30), (30, 60)])
def test_a_longer_reading_that_is_priced_whole_is_warned_of(tmp_path, minutes, step):
    text = readings(DAY, minutes) + readings(DAY, step, site="B")
    run = settle(rules(tmp_path, ENDS | {"minutes": str(minutes)}), tmp_path, DAY, text)
    (warning,) = (own for own in run.warnings if own.code == "spread")
    assert (
        f"for site B are {step} minutes apart from {DAY}, but each is priced whole in the {minutes}" in warning.message
    )
    assert warning.place.line == 2 + len(starts(DAY, minutes)) and f"'minutes: {step}'" in warning.hint


@pytest.mark.parametrize(
    "formula", ["rate * readings.energy", "prices.price * hourly * duration(interval) / duration(hour)"]
)
def test_one_at_a_flat_rate_or_shared_out_is_not(tmp_path, formula):
    hourly = variable("sum(readings.energy, over = interval)", ["site", "hour"], "MWh")
    rulebook = rules(tmp_path, ENDS | {"minutes": "5"}, formula, hourly=hourly)
    assert not settle(rulebook, tmp_path, DAY, readings(DAY, 5) + readings(DAY, 60, site="B")).warnings


FORMS = {
    "number": ("site,Day,N,energy", "Day: date, N: {is: number, minutes: 30}"),
    "hour_ending": ("site,Day,N,energy", "Day: date, N: hour_ending"),
    "plain": ("site,Day,N,energy", "Day: date, N: hour"),
    "end": ("site,End,energy", "End: {is: time, marks: end, minutes: 30}"),
}


def in_two_files(folder, forms, lost=0):
    entries, files, total = "", {}, 0
    for site, form in zip("AB", forms, strict=True):
        (heading, columns), minutes = FORMS[form], 30 if form in ("number", "end") else 60
        rows = readings(DAY, minutes, "end" if form == "end" else "number", site).splitlines()
        files[f"data/{site}.csv"] = "\n".join([heading, *rows[lost * (site == "B") :]])
        entries += f"- {{file: {site}.csv, table: readings, columns: {{{columns}}}}}\n"
        total += sum(charges(DAY, minutes))
    rulebook = rules(folder, ENDS)
    write_files(folder, files)
    return settle(rulebook, folder, DAY, "", f"format: 1\nfiles:\n{entries}"), total


@pytest.mark.parametrize("forms", [*((own, "end") for own in FORMS), ("end", "number"), ("number", "hour_ending")])
def test_each_file_of_a_table_gives_its_time_in_its_own_way(tmp_path, forms):
    run, total = in_two_files(tmp_path, forms)
    assert run.totals == {"charge": total}


def test_a_gap_is_not_blamed_on_the_first_of_several_files(tmp_path):
    run, _ = in_two_files(tmp_path, ("end", "end"), lost=1)
    assert [own.place.file for own in run.warnings if "B lacks" in own.message] == [str(tmp_path / "data")]


@pytest.mark.parametrize(
    ("title", "more", "warned"), [("in kWh", "", True), ("in MWh", "", False), ("in kWh", ", titles: ignore", False)]
)
def test_a_title_that_contradicts_the_mapping(tmp_path, title, more, warned):
    columns = "End: {is: time, marks: end, minutes: 30}, E: {is: energy, unit: MWh}"
    mapping = mapped(columns, f"readings.csv{more}")
    run = settle(rules(tmp_path, ENDS), tmp_path, DAY, readings(DAY, 30), mapping, f"Energy {title}\nsite,End,E")
    assert ("the title has 'kWh', but energy is read as MWh by the mapping" in said(run.warnings)) == warned
