"""Rows that are valid for a range of time, and values that hold until the next. Plain Python gives what is expected."""

import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from tables.contracts import LATEST, NEEDED, ZERO, data, faults, found, rules

from inforce.tables.data import Data

LOCAL, QUARTER = ZoneInfo("Europe/Copenhagen"), timedelta(minutes=15)
# 27 to 31 October 2023, with a day of 25 hours, and 1 November.
QUARTERS = [datetime(2023, 10, 26, 22, tzinfo=UTC) + step * QUARTER for step in range(6 * 96 + 4)]
DAYS = "2023-10-27..2023-11-01"
TOTAL = "point period: sum(links.n, over = date)"


def links(grain="date", column=ZERO, **valid):
    bounds = {"from": "first", **(valid or {"until": "end"})}
    return {"links": {"keys": ["point", grain], "valid": bounds, "columns": {"n": column}}}


def stamp(time):
    return f"{time:%Y-%m-%dT%H:%M:%SZ}" if time else ""


def bounds_on(step):
    local = [(time, time.astimezone(LOCAL)) for time in QUARTERS]
    return [t for t, own in local if step == "interval" or (not own.minute and (step == "hour" or not own.hour))]


@pytest.mark.parametrize("step", ["date", "hour", "interval"])
@pytest.mark.parametrize("seed", range(3))
def test_each_reading_meets_the_row_that_holds_at_its_time(tmp_path, step, seed):
    chance, rows = random.Random(seed), []
    for point in "ABCD":
        cuts = [datetime(2016, 1, 1, tzinfo=UTC), *sorted(chance.sample(bounds_on(step), 3)), None]
        rows += [(point, cuts[at], cuts[at + 1], chance.randint(1, 9)) for at in range(4) if chance.random() < 0.7]
    chance.shuffle(rows)
    readings = [(point, time, chance.randint(1, 99)) for point in "ABCE" for time in chance.sample(QUARTERS, 200)]
    meter = {"keys": ["point", "interval"], "time": {"column": "at", "marks": "start"}, "columns": {"q": ZERO}}
    book = rules(
        tmp_path,
        links("interval") | {"meter": meter},
        x="point date: sum(meter.q * links.n, over = interval)",
        held="point date: count(listed(links), over = interval)",
        opening="point date: at_start(links.n)",
        before="point date: sum(previous(links.n), over = interval)",
    )
    folder = data(
        tmp_path,
        links="point,first,end,n\n" + "".join(f"{p},{stamp(a)},{stamp(b)},{n}\n" for p, a, b, n in rows),
        meter="point,at,q\n" + "".join(f"{p},{stamp(time)},{q}\n" for p, time, q in readings),
    )

    def by_day(terms):
        totals = Counter()
        for point, time, value in terms:
            totals[f"{time.astimezone(LOCAL).date()} {point}"] += value
        return dict(+totals)

    def n(point, time):
        return sum(n for p, a, b, n in rows if p == point and a <= time and (not b or time < b))

    run = book.settle(folder, DAYS, only=["x", "held", "opening", "before"])
    assert found(run) == by_day((p, time, q * n(p, time)) for p, time, q in readings)
    assert found(run, "held") == by_day((p, time, n(p, time) > 0) for p in "ABCD" for time in QUARTERS)
    assert found(run, "opening") == by_day((p, time, n(p, time)) for p in "ABCD" for time in bounds_on("date"))
    assert found(run, "before") == by_day((p, time, n(p, time - QUARTER)) for p in "ABCD" for time in QUARTERS)


def test_whole_days_of_a_range_are_not_expanded_to_intervals(tmp_path, monkeypatch):
    heights, read = [], Data._read
    monkeypatch.setattr(Data, "_read", lambda *given: heights.append((own := read(*given)).frame.height) or own)
    check = {"guards": "x", "for_each": "links", "require": "links.n < 5", "message": "Too many"}
    book = rules(
        tmp_path,
        links("interval"),
        provision={"checks": {"few": check}},
        x="point period: sum(links.n, over = interval)",
    )
    run = book.settle(data(tmp_path, links="point,first,end,n\nA,2020-01-01,,1\nB,2023-10-29,,2"), "2023-10", only="x")
    assert found(run) == {"2023-10 A": 31 * 96 + 4, "2023-10 B": 2 * (3 * 96 + 4)}
    assert max(heights) == 31 + 3
    assert not run.warnings
    book = rules(tmp_path, links("interval"), x="point period: sum(links.n, over = interval)")
    folder = data(tmp_path, links="point,first,end,n\nA,2020-01-01,,1\nB,2023-10-29 23:15,2023-10-30 00:30,2")
    assert found(book.settle(folder, "2023-10", only="x")) == {"2023-10 A": 31 * 96 + 4, "2023-10 B": 10}
    assert max(heights) == 31 + 3


@pytest.mark.parametrize(
    ("valid", "first", "end", "days"),
    [
        ({"until": "end"}, "2023-03-10", "2023-03-28", 18),
        ({"until": "end"}, "2023-03-10", "2023-03-10", 0),
        ({"until": "end"}, "2023-03-10", "9999-12-31", 22),
        ({"until": "end"}, "0001-01-01", "9999-12-31T23:59:59Z", 31),
        ({"until": "end"}, "13/03/2023", "31/12/9999", 19),
        ({"until": "end"}, "2020-01-01 09:31", " ", 31),
        ({"until": "end", "zone": "UTC"}, "2023-03-09 23:00", "2023-03-27 22:00", 18),
        ({"through": "end"}, "2023-03-10", "2023-03-10", 1),
        ({"through": "end"}, "2023-03-10", "2023-03-26 23:59:59", 17),
        ({"through": "end"}, "2023-03-10", "2023-03-25T23:00Z", 17),
        ({"through": "end"}, "2023-03-10", "2999-12-31", 22),
        ({"through": "end"}, "2023-01-10", "2023-02-28", 0),
    ],
)
def test_the_ways_to_write_a_bound(tmp_path, valid, first, end, days):
    folder = data(tmp_path, links=f"point,first,end,n\nA,{first},{end},1\n")
    run = rules(tmp_path, links(**valid), x=TOTAL).settle(folder, "2023-03", only="x")
    assert found(run) == ({"2023-03 A": days} if days else {})
    assert not run.warnings


@pytest.mark.parametrize(
    ("rows", "message", "lines"),
    [
        (
            "A,2020-01-01,,1\nB,2020-01-01,,1\nA,2024-01-01,2024-02-01,1",
            "links has a row for point A that starts before another has ended",
            [4, 2],
        ),
        ("A,2023-03-02,2023-03-01,1", "end is before first", [2]),
        ("A,,2023-03-01,1", "first is blank", [2]),
        ("A,2023-03-01,soon,1\nA,2023-04-01,,1", "end cannot be 'soon'", [2]),
        ("A,0223-03-01,,1", "first cannot be '0223-03-01'", [2]),
        (
            "A,2023-03-05T00:00Z,,1",
            "first is 2023-03-05 01:00 on the rules' clock, inside a day, but links is by date",
            [2],
        ),
    ],
)
def test_a_faulty_range_is_refused_at_its_line(tmp_path, rows, message, lines):
    folder = data(tmp_path, links="point,first,end,n\n" + rows)
    (fault,) = faults(rules(tmp_path, links(), x=TOTAL).settle, folder, "2023-03", only="x")
    assert fault.message == message
    assert [fault.place.line, *(place.line for _, place in fault.related)] == lines


def test_a_needed_value_names_the_days_on_which_no_row_holds(tmp_path):
    folder = data(tmp_path, links="point,first,end,n\nA,2023-01-01,2023-03-10,1\nA,2023-03-20,,1\n")
    (fault,) = faults(rules(tmp_path, links(column=NEEDED), x=TOTAL).settle, folder, "2023-03", only="x")
    assert fault.message == "links has no value for point A, 2023-03-10 to 2023-03-19"
    assert fault.hint == "Add a row that holds then, or correct first or end."


def test_part_of_a_day_with_no_row_or_a_blank_is_named(tmp_path):
    tables = links("hour", NEEDED | {"blank": "allowed"})
    book = rules(
        tmp_path,
        tables,
        x="point period: sum(links.n, over = hour)",
        y="point period: count(given(links.n), over = hour)",
    )
    folder = data(tmp_path, links="point,first,end,n\nA,2023-01-01,2023-03-10 09:00,1\nA,2023-03-10 12:00,,\n")
    assert [(own.message, own.place.line) for own in faults(book.settle, folder, "2023-03", only="x")] == [
        ("n is blank, and is needed for point A, 2023-03-10 hour 13", 3),
        ("links has no value for point A, 2023-03-10 hour 10 to 2023-03-10 hour 12", 0),
    ]
    assert found(book.settle(folder, "2023-03", only="y"), "y") == {"2023-03 A": 9 * 24 + 9}


def test_a_failed_check_names_the_line_of_the_range(tmp_path):
    check = {"guards": "x", "for_each": "links", "require": "links.n < 5", "message": "Too many"}
    book = rules(
        tmp_path, links("hour"), provision={"checks": {"few": check}}, x="point period: sum(links.n, over = hour)"
    )
    folder = data(tmp_path, links="point,first,end,n\nA,2023-01-01,,1\nB,2023-03-31,,7\n")
    (fault,) = faults(book.settle, folder, "2023-03", only="x")
    assert (fault.message, fault.place.line) == ("Too many: point B, 2023-03-31", 3)


@pytest.mark.parametrize("step", ["date", "hour", "interval"])
def test_a_latest_value_holds_until_the_next_row(tmp_path, step):
    chance = random.Random(step)
    rows = [(p, time, chance.randint(0, 9)) for p in "AB" for time in chance.sample(bounds_on(step), 3)]
    rows += [(p, datetime(2023, month, 1, tzinfo=UTC), month) for p in "ABC" for month in (5, 2)]
    columns = {"held": LATEST | {"column": "price"}, "exact": ZERO | {"column": "price"}}
    table = {"keys": ["point", "interval"], "time": {"column": "at", "marks": "start"}, "columns": columns}
    book = rules(
        tmp_path,
        {"prices": table},
        x="point date: sum(prices.held, over = interval)",
        exact="point date: sum(prices.exact + if(listed(prices), 100, 0), over = interval)",
    )
    folder = data(tmp_path, prices="point,at,price\n" + "".join(f"{p},{stamp(t)},{n}\n" for p, t, n in rows))
    held, exact = Counter(), Counter()
    for point, time in ((point, time) for point in "ABC" for time in QUARTERS):
        key = f"{time.astimezone(LOCAL).date()} {point}"
        held[key] += max((t, n) for p, t, n in rows if p == point and t <= time)[1]
        exact[key] += sum(n + 100 for p, t, n in rows if (p, t) == (point, time))
    run = book.settle(folder, DAYS, only=["x", "exact"])
    assert (found(run), found(run, "exact")) == (dict(+held), dict(+exact))


def test_a_latest_value_by_period_passes_over_a_blank_and_is_missing_before_the_first(tmp_path):
    tables = {"prices": {"keys": ["period"], "columns": {"n": LATEST | {"blank": "allowed"}}}}
    book = rules(tmp_path, tables, x="period: prices.n", y="period: prices.n - previous(prices.n)")
    folder = data(tmp_path, prices="period,n\n2023-05,7.5\n2023-02,3\n2023-04,\n")
    run = book.settle(folder, "2023-03..2023-06", only=["x", "y"])
    assert found(run) == {"2023-03": 3, "2023-04": 3, "2023-05": 7.5, "2023-06": 7.5}
    assert found(run, "y") == {"2023-05": 4.5}
    (fault,) = faults(book.settle, folder, "2023-01", only="x")
    assert fault.message == "prices has no value for 2023-01"


def test_a_latest_value_outlasts_its_range(tmp_path):
    folder = data(tmp_path, links="point,first,end,n\nA,2023-01-01,2023-02-01,1\nA,2023-03-21,2023-03-22,100\n")
    run = rules(tmp_path, links(column=LATEST), x=TOTAL).settle(folder, "2023-03", only="x")
    assert found(run) == {"2023-03 A": 20 + 11 * 100}


def test_a_table_in_the_rules_can_have_a_latest_value(tmp_path):
    table = {"keys": ["date"], "columns": {"n": LATEST}, "covers": "2023-01-01..2023-12-31"}
    tables = {"rates": table | {"rows": "date,n\n2023-01-01,1\n2023-03-21,100"}}
    run = rules(tmp_path, tables, x="period: sum(rates.n, over = date)").settle({}, "2023-03", only="x")
    assert found(run) == {"2023-03": 20 + 11 * 100}


@pytest.mark.parametrize("step", ["date", "hour"])
@pytest.mark.parametrize(
    "formula",
    [
        "point date: mean(links.n, over = hour)",
        "point period: min(links.m, over = hour, where = listed(links))",
        "point period: percentile(ascending(links.n), 97%, over = hour)",
        "point period: sum(links.n, over = hour, top = 30)",
        "point date: sum(links.n, over = hour, from = add_days(date, -1), to = date)",
        "point hour: previous(links.n, 5) - links.n",
        "hour: count(links.n > 3, over = point)",
        "hour: sum(links.m * links.n, over = point)",
        "point hour: if(listed(links), rank(descending(links.n), over = hour, within = date), 0)",
        "point hour: if(listed(links), running_total(links.n, over = point, order = ascending(point)), 0)",
        "point hour: if(given(links.m), links.m, 0) + links.d",
        'hour: links.n[point = "A"]',
        "supplier period: sum(links.n, over = [point, hour], by = [links.supplier])",
    ],
)
def test_ranges_give_what_a_row_for_each_hour_gives(tmp_path, formula, step):
    chance, ranged, listed = random.Random(step), "point,first,end,n,supplier\n", "point,at,n,supplier\n"
    for point in "ABC":
        for first, end in pairwise(sorted(chance.sample(bounds_on(step), 4))):
            cells = f"{chance.randint(1, 9)},{chance.choice('ST')}\n"
            ranged += f"{point},{stamp(first)},{stamp(end)},{cells}"
            listed += "".join(f"{point},{stamp(time)},{cells}" for time in bounds_on("hour") if first <= time < end)
    columns = {"n": ZERO, "m": NEEDED | {"column": "n"}, "d": ZERO | {"column": "n", "absent": "2"}}
    table = {"keys": ["point", "hour"], "columns": columns | {"supplier": {"dimension": "supplier"}}}

    def settled(folder, rows, **form):
        book = rules(folder, {"links": table | form}, x=formula)
        return found(book.settle(data(folder, links=rows), "2023-10", only="x"))

    expected = settled(tmp_path / "listed", listed, time={"column": "at", "marks": "start"}, sparse="true")
    assert settled(tmp_path / "ranged", ranged, valid={"from": "first", "until": "end"}) == expected != {}


@pytest.mark.parametrize(
    ("rows", "more", "warned"),
    [("", {}, True), ("", {"sparse": "true"}, False), ("A,2020-01-01,2020-02-01,1", {}, False)],
)
def test_a_file_with_no_range_at_all(tmp_path, rows, more, warned):
    fees = {"keys": ["point", "date"], "valid": {"from": "from", "until": "to"}, "columns": {"fee": ZERO}} | more
    rulebook = rules(tmp_path, {"fees": fees}, x="point period: sum(fees.fee, over = date)")
    run = rulebook.settle(data(tmp_path, fees=f"point,from,to,fee\n{rows}"), "2024-01", only="x")
    assert [own.message for own in run.warnings] == ["fees has no rows at all"] * warned
