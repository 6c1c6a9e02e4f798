"""Times in files, checked against instants that are worked out here with zoneinfo. The data is invented."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import attrs
import polars as pl
import pytest
from helpers import write_files
from tables.reading import workbook

from inforce.calendar import day_number
from inforce.diagnostics import InforceError
from inforce.rulebook.load.book import load_book
from inforce.rulebook.outlines import table_outline
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.vocabulary import SpanColumns
from inforce.tables.data import Data
from inforce.tables.data_folder import find_inputs
from inforce.tables.rows import TIME

CHANGES = {
    "America/Toronto": ("2026-03-08", "2026-11-01"),
    "Europe/London": ("2024-03-31", "2024-10-27"),
    "Europe/Copenhagen": ("2024-03-31", "2024-10-27"),
    "Australia/Adelaide": ("2024-10-06", "2024-04-07"),
}
DAYS = [(zone, day) for zone, days in CHANGES.items() for day in days]
ENERGY = "energy: {unit: kWh, decimals: 3, absent: zero}"
STARTS, ENDS = "time: {column: At, marks: start}", "time: {column: At, marks: end}"


def opened(folder, content, form=STARTS, grain="hour", zone="America/Toronto", more="", columns=ENERGY, file="use.csv"):
    manifest = f"""
        format: 2
        title: Invented
        start: 2020-01-01
        calendar: {{interval_minutes: 15, spread: [kWh]{f", zone: {zone}" if zone else ""}{more}}}
        units: {{kWh: base, EUR: base}}
        dimensions: {{meter: {{}}}}
        tables:
          use: {{keys: [meter, {grain}], columns: {{{columns}}}, {form}}}
        """
    write_files(folder, {"rules/rulebook.yaml": manifest, f"data/{file}": content})
    timeline = Timeline(load_book(folder))
    return Data(find_inputs(folder / "data", ["use"], []), timeline.book, timeline.vocabulary)


def rows(data, column="energy"):
    """Each row's meter, time and value, from every period."""
    table, calendar, found = data.vocabulary.tables["use"], data.book.calendar, []
    periods = {
        period
        for parser in data._open(table)
        for period in ([None] if table.grain == "period" else parser.scan.periods)
    }
    for period in periods:
        own = data._cached(table, period)
        for meter, time, value in own.frame.select("meter", TIME, f"use.{column}").rows():
            if table.grain in ("hour", "interval"):
                hour, part = divmod(time, calendar.per_hour(table.grain))
                time = calendar.clock.origin + timedelta(hours=hour, minutes=15 * part)
            found.append((meter, time, value / own.denominators.get(f"use.{column}", 1)))
    return sorted(found)


def fault(*arguments, **options):
    with pytest.raises(InforceError) as raised:
        rows(opened(*arguments, **options))
    return " ".join(f"{own.message}. {own.hint}" for own in raised.value.diagnostics)


def starts_around(zone, day, step):
    first, end = (
        (datetime.fromisoformat(day) + timedelta(ahead)).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)
        for ahead in (-1, 2)
    )
    return [first + step * count for count in range((end - first) // step)]


def forms(zone, starts, step):
    """Each way to declare and to write the times."""
    local = [start.astimezone(ZoneInfo(zone)) for start in starts]
    clock = [own.replace(tzinfo=None) for own in local]
    ends = [(start + step).astimezone(ZoneInfo(zone)) for start in starts]
    yield STARTS, "At", [f"{own:%Y-%m-%d %H:%M}" for own in clock]
    yield ENDS, "At", [f"{own:%Y-%m-%d %H:%M}" for own in ends]
    yield f"{ENDS}, dates: mdy", "At", [f"{own + step:%m/%d/%Y %I:%M %p}" for own in clock]
    yield ENDS, "At", [f"{own:%F} 24:00" if (own + step).day != own.day else str(own + step) for own in clock]
    yield ENDS, "At", [own.isoformat() for own in ends]
    yield "time: {column: At, marks: start, zone: UTC}", "At", [f"{own:%F %T}" for own in starts]
    days = [own.date() for own in clock]
    yield "time: {date: Day, number: N}", "Day,N", [f"{day},{i - days.index(day) + 1}" for i, day in enumerate(days)]
    parts = [f",{own.minute // 15 + 1}" if step.seconds < 3600 else "" for own in clock]
    headings = "Day,HE" + ",interval" * bool(parts[0])
    by_clock = [f"{own:%F},{own.hour + 1}{part}" for own, part in zip(clock, parts, strict=True)]
    yield "time: {date: Day, hour_ending: HE}", headings, by_clock
    hours = [(i - days.index(day)) * step.seconds // 3600 + 1 for i, day in enumerate(days)]
    yield STARTS, "date,hour" + ",interval" * bool(parts[0]), list(map("{},{}{}".format, days, hours, parts))


@pytest.mark.parametrize("grain", ["hour", "interval"])
@pytest.mark.parametrize(("zone", "day"), DAYS)
def test_every_form_puts_each_row_at_its_instant(tmp_path, zone, day, grain):
    step = timedelta(minutes=60 if grain == "hour" else 15)
    starts = starts_around(zone, day, step)
    expected = [(meter, start, i) for meter in "AB" for i, start in enumerate(starts)]
    for form, headings, cells in forms(zone, starts, step):
        forward, backward = ([f"{meter},{cell},{i}" for i, cell in enumerate(cells)] for meter in "AB")
        lines = [line for pair in zip(forward, backward[::-1], strict=True) for line in pair]
        content = "\n".join([f"meter,{headings},energy", *lines])
        assert rows(opened(tmp_path, content, form, grain, zone)) == expected, (form, cells[0])


@pytest.mark.parametrize("kind", ["zoned", "naive", "workbook"])
def test_true_datetimes(tmp_path, kind):
    starts = starts_around("America/Toronto", "2026-11-01", timedelta(hours=1))
    times = pl.Series(starts).dt.convert_time_zone("Asia/Tokyo" if kind == "zoned" else "America/Toronto")
    times = times if kind == "zoned" else times.dt.replace_time_zone(None)
    frame = pl.DataFrame({"meter": "A", "At": times, "energy": range(len(starts))})
    frame.write_parquet(tmp_path / "use")
    content, file = (tmp_path / "use").read_bytes(), "use.parquet"
    if kind == "workbook":
        sheet = {f"A{line}": row for line, row in enumerate([frame.columns, *frame.rows()], 1)}
        content, file = workbook(use=sheet), "use.xlsx"
    assert rows(opened(tmp_path, content, file=file)) == [("A", start, i) for i, start in enumerate(starts)]


def csv(*times):
    return "meter,At,energy\n" + "".join(f"A,{time},4\n" for time in times)


@pytest.mark.parametrize(
    ("times", "form", "grain", "words"),
    [
        (["2026-11-01 0:00", "2026-11-01 1:00", "2026-11-01 2:00"], STARTS, "hour", "does not show which hour"),
        (["2026-11-01 1:00", "2026-11-01 1:00"], STARTS, "hour", "does not show which hour"),
        ([f"2026-11-01 {hour}:00" for hour in (1, 2, 3, 4)], ENDS, "hour", "does not show which hour"),
        ([f"2026-11-01 1:{part}" for part in ("00", "00", "15", "15")], STARTS, "interval", "does not show which"),
        (["2026-03-08 2:00"], STARTS, "hour", "the clocks skipped"),
        (["2026-03-08 2:00", "2026-03-08 3:00"], ENDS, "hour", "The clocks go forward"),
        (["2026-03-09 2:15"], STARTS, "hour", "is not the start of an hour"),
        (["2026-03-09T00:00Z"], STARTS, "date", "is not the start of a day"),
        (["2026-03-09 00:00"], STARTS, "period", "Its period is 2026-03-01 to 2026-03-31"),
        (["soon", ""], STARTS, "hour", "At is blank"),
        (["13/03/2026 1:00"], f"{STARTS}, dates: mdy", "hour", "has the day first, but the rulebook says"),
        (["2026-03-09 1:00", "2026-03-09 2:00"], STARTS, "interval", "60 minutes apart"),
        (["2026-03-09 1:00", "2026-03-09 2:00"], ENDS, "interval", "60 minutes apart"),
        ([f"2026-03-09 {h}:{m}" for h in (1, 2) for m in ("00", "30")], ENDS, "interval", "30 minutes apart"),
        ([f"2026-03-09 {hour}:00" for hour in range(24) if hour != 7], STARTS, "interval", "60 minutes apart"),
        ([], "time: {column: At, marks: end, zone: Mars}", "hour", "is not a time zone"),
        ([], "time: {date: At}", "hour", "is unclear"),
    ],
)
def test_doubtful_times_are_refused(tmp_path, times, form, grain, words):
    found = fault(tmp_path, csv(*times), form, grain)
    assert words in found and "add them up" not in found


def test_est_is_a_fixed_offset(tmp_path):
    form = "time: {column: At, marks: start, zone: EST}"
    ((_, start, _),) = rows(opened(tmp_path, csv("2026-07-01T12:00Z"), form, zone=None))
    assert start.hour == 7


def test_hours_are_those_that_the_day_has(tmp_path):
    assert "2026-03-08 has 23 hours" in fault(tmp_path, "meter,date,hour,energy\nA,2026-03-08,24,1")
    twice = fault(tmp_path, "meter,date,hour,energy\nA,2026-11-01,2,1\nA,2026-11-01,2,1")
    assert "from 1 to 25" in twice and "add them up" not in twice


@pytest.mark.parametrize(("minutes", "values"), [(60, [1] * 8), (15, [4, 4])])
def test_the_rulebook_says_how_long_a_row_is(tmp_path, minutes, values):
    form = f"time: {{column: At, marks: start, minutes: {minutes}}}"
    found = rows(opened(tmp_path, csv("2026-03-09 1:00", "2026-03-09 2:00"), form, "interval"))
    assert [value for _, _, value in found] == values and found[0][1] == datetime(2026, 3, 9, 5, tzinfo=UTC)


def test_days_and_periods(tmp_path):
    data = opened(tmp_path, csv("2024-03-30T23:00Z", "2024-03-31T22:00Z"), STARTS, "date", "Europe/Copenhagen")
    assert data.days(data.vocabulary.tables["use"]) == {day_number(date(2024, 3, 31)), day_number(date(2024, 4, 1))}
    weeks = {"grain": "period", "more": ", period: {week: sunday}"}
    data = opened(tmp_path, csv("2026-03-14 24:00"), ENDS, **weeks)
    assert data.book.calendar.periods.text(rows(data)[0][1]) == "2026-03-08"
    assert "Write 2026-03-08, the first day" in fault(tmp_path, "meter,period,energy\nA,2026-03-10,1", **weeks)


def test_offsets_need_a_zone(tmp_path):
    assert "the rules name no zone" in fault(tmp_path, csv("2026-03-09T07:00Z"), zone=None)
    data = opened(tmp_path, csv("2026-03-09T07:00Z"), "time: {column: At, marks: start, zone: Etc/GMT+5}", zone=None)
    assert rows(data)[0][1].hour == 2


def test_columns_of_dates_and_timestamps(tmp_path):
    columns = "since: {type: date, zone: UTC}, until: {type: date}, sent: {type: timestamp}"
    content = """
        meter,date,since,until,sent
        A,2024-10-27,2023-01-31 23:00:00,2023-06-30T22:00:00Z,2024-10-27T02:30:00+02:00
        B,2024-10-27,2023-02-01,2023-07-01,2024-10-27T02:10:00+01:00
        """
    data = opened(tmp_path, content, STARTS, "date", "Europe/Copenhagen", columns=columns)
    assert {row[2] for row in rows(data, "since")} == {day_number(date(2023, 2, 1))}
    assert {row[2] for row in rows(data, "until")} == {day_number(date(2023, 7, 1))}
    assert rows(data, "sent")[1][2] - rows(data, "sent")[0][2] == 40 * 60


def test_headings_and_decimal_marks(tmp_path):
    columns = "meter: {column: Meter No.}, energy: {column: Used (net), unit: kWh, decimals: 3, absent: zero}"
    content, form = "Meter No.;At;Used (net);Energy\nA;2026-03-09 1:00;1.234;x", f"{STARTS}, decimal: comma"
    data = opened(tmp_path, content, form, columns=columns)
    assert rows(data)[0][2] == 1234
    outline = table_outline(data.vocabulary.tables["use"])
    assert [own["heading"] for own in outline["columns"]] == ["At", "Meter No.", "Used (net)"]
    assert "says 'decimal: comma'" in fault(tmp_path, content.replace("1.234", "1.5"), form, columns=columns)
    assert "the columns At, Meter No. and Used (net)" in fault(tmp_path, "At,energy\n", form, columns=columns)


def test_spans_run_forward_and_do_not_overlap(tmp_path):
    content = """
        meter,owner,first,last
        1,A,2026-01-01,2026-03-31
        2,A,2026-01-10,2026-01-20
        3,A,2026-03-31,2026-04-30
        4,A,2026-05-01,2026-05-31
        5,B,2026-01-01,2026-01-31
        6,B,2026-03-01,2026-02-01
        """
    columns = "owner: {dimension: meter}, first: {type: date}, last: {type: date}"
    data = opened(tmp_path, content, "sparse: true", "", columns=columns)
    table = data.vocabulary.tables["use"]
    key = attrs.evolve(table.keys[0], listed_in="use", span=SpanColumns("first", "last", "owner"))
    with pytest.raises(InforceError) as raised:
        data.rows(attrs.evolve(table, keys=(key,)), None)
    assert [(own.message, own.place.line, [at.line for _, at in own.related]) for own in raised.value.diagnostics] == [
        ("last is before first", 7, []),
        ("meter '2' and '1' of owner 'A' both cover 2026-01-10 to 2026-01-20", 3, [2]),
        ("meter '3' and '1' of owner 'A' both cover 2026-03-31", 4, [2]),
    ]
