"""Laws 5 to 8: versions, time, completeness and size."""

from fractions import Fraction
from random import Random

import pytest
from laws.cases import Case, assert_agrees, seeds
from laws.generator import CALENDAR, PERIODS, amendment, manifest, provision
from laws.reference import At
from laws.seeds import suitable
from laws.times import GRAINS, Calendar

from inforce import InforceError

TIMES = Calendar(CALENDAR)
FEBRUARY = TIMES.parse("2024-02")


def column(unit):
    return {"n": {"unit": unit, "decimals": 2, "absent": "zero"}}


def small_case(tables, data, defines, amendments=(), format=2):
    dimensions, parameters = {"shop": {"choices": ["A", "B"]}}, {"rate": {"unit": "1", "value": "1"}}
    fields = manifest(format, dimensions=dimensions, parameters=parameters, tables=tables)
    return Case(fields, [provision("p", defines)], list(amendments), data, names=list(defines))


def some_rows(random, grain, periods, heading="n"):
    """Rows for shop A at the first and last time of each period, and at a few others."""
    rows = []
    for period in periods:
        times = TIMES.within(TIMES.parse(period), grain)
        for time in sorted({times[0], times[-1], *random.choices(times, k=4)}):
            rows.append(TIMES.cells(time) | {"shop": "A", heading: str(random.randint(1, 99))})
    return rows


def codes(diagnostics):
    return {own.code for own in diagnostics}


@seeds(2, dated=1, linked=1)
def test_law_5_an_amendment_changes_nothing_before_its_date(seed):
    def amended(generator):
        case, before = generator.case, generator.case.copy()
        late = case.periods[1]
        days = [day for day in case.days(late) if all(day > own["effective"] for own in case.amendments)]
        if len(generator.grains) > 2 or not 0 < len(days) <= 31:
            return None
        generator.add_amendment("LATE", generator.pick(days))
        case.span = before.span = case.both_periods
        old, new = before.reference(), case.reference()
        names = [name for name in case.names if old.result(name, late) != new.result(name, late)]
        names = before.sound(case.sound(names))
        return names and (before, names)

    generator, (before, names) = suitable(seed, amended)
    case = generator.case
    reference = case.reference()
    day, calendar = TIMES.parse(case.amendments[-1]["effective"]), reference.calendar

    def accrues(name, time):
        """What reads a later day, its own period's total or its closing rates accrues only then."""
        times = calendar.within(time, reference.book.declared[name].grain)
        reads = [reference.reading.variable(name, reference.placed(At((), None), own)) for own in times]
        read = [own.at for own in frozenset().union(*reads) if own.kind in ("variable", "parameter")]
        closing = [calendar.containing(at.time, "period") for at in read if at.definition.pin == "period-end"]
        return max(map(calendar.last_day, [time, *closing, *(at.time for at in read)]))

    with case.shown():
        old, new = (
            {(name, *key): value for name, rows in own.results(names).items() for key, value in rows.items()}
            for own in (before, case)
        )
        changed = {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
        assert changed
        assert {key for key in changed if accrues(*key[:2]) < day} == set()


@seeds(3)
def test_law_5_each_term_takes_its_own_rate_and_what_cannot_be_split_is_warned_of(seed):
    random = Random(seed)
    grain, day = random.choice(["date", "hour"]), f"2024-02-{random.randint(2, 29):02}"
    rows = some_rows(random, grain, ["2024-01", "2024-02"])
    inside, window = f"sum(rate * usage.n, over = {grain}", ", from = period - 1, to = period"
    formulas = {
        "own": {"formula": f"{inside})"},
        "windowed": {"formula": f"{inside}{window})"},
        "at_start": {"formula": f"{inside})", "parameters_at": "period-start"},
        "at_end": {"formula": f"{inside}{window})", "parameters_at": "period-end"},
        "outside": {"formula": f"rate * sum(usage.n, over = {grain})"},
    }
    case = small_case(
        {"usage": {"keys": [grain, "shop"], "columns": column("1")}},
        {"usage": rows},
        {name: {"per": ["shop", "period"], "unit": "1", **fields} for name, fields in formulas.items()},
        [amendment("A", day, [{"set": "rate", "value": "3"}], 2)],
    )
    january, early, late = (
        sum(int(row["n"]) for row in rows if first <= row["date"] < end)
        for first, end in [("2024-01", "2024-02"), ("2024-02", day), (day, "2024-03")]
    )
    expected = {
        "own": early + 3 * late,
        "windowed": january + early + 3 * late,
        "at_start": early + late,
        "at_end": 3 * (january + early + late),
        "outside": 3 * (early + late),
    }
    with case.shown():
        book = case.rulebook()
        for name, value in expected.items():
            run = book.settle(case.frames(), case.span, only=name)
            assert (
                case.rows(run, name)[FEBRUARY, "A"] == value == case.reference().result(name, case.span)[FEBRUARY, "A"]
            )
            assert ("unsplit" in codes(run.warnings)) == (name == "outside"), name


@seeds(8)
def test_law_6_only_a_price_or_a_power_holds_throughout_its_time(seed):
    random = Random(seed)
    unit = ["$", "MWh", "MW", "$/MWh"][seed % 4]
    shorter, longer = sorted(random.sample(GRAINS, 2), key=GRAINS.index)
    rows, name = some_rows(random, longer, ["2024-02"]), random.choice(["given.n", "whole"])
    given = {(TIMES.of_row(row, longer), "A"): Fraction(row["n"]) for row in rows}
    repeated = {(time, "A"): value for (own, _), value in given.items() for time in TIMES.within(own, shorter)}

    def settled(formula, **fields):
        defines = {"whole": {"per": ["shop", longer], "unit": unit, "formula": "given.n"}}
        defines["x"] = {"per": ["shop", shorter], "unit": unit, "formula": formula} | fields
        case = small_case({"given": {"keys": [longer, "shop"], "columns": column(unit)}}, {"given": rows}, defines)
        with case.shown():
            return case.results(["x"])["x"]

    assert settled(f"if({name} > 0, 1, 0)", unit="1") == dict.fromkeys(repeated, 1)
    if unit in ("MW", "$/MWh"):
        assert settled(name) == repeated
        return
    with pytest.raises(InforceError) as caught:
        settled(random.choice([name, f"2 * {name}", f"max({name}, 0)"]))
    assert name in caught.value.diagnostics[0].message
    assert "repeats" in str(caught.value)
    assert settled("whole", repeats=["whole"]) == repeated
    parts = len(repeated) // len(given)
    spread = settled(f"{name} * duration({shorter}) / duration({longer})")
    assert spread == {key: value / parts for key, value in repeated.items()}


@pytest.mark.parametrize("minutes", [60, 30])
def test_a_zone_whose_clocks_move_by_half_an_hour_is_refused(minutes):
    case = small_case({}, {}, {"x": {"per": ["hour"], "unit": "1", "formula": "1"}})
    case.manifest["calendar"] = {"interval_minutes": minutes, "zone": "Australia/Lord_Howe"}
    with pytest.raises(InforceError) as caught:
        case.settle(["x"], "2024-04")
    assert codes(caught.value.diagnostics) == {"limit"}
    assert "Lord_Howe" in str(caught.value)


WAYS_BACK = {
    "window": "sum(monthly, over = period, from = period - 2, to = period)",
    "previous": "previous(monthly) + previous(monthly, 2)",
    "carried": "previous(x) + monthly",
    "supplied": "previous(monthly) + previous(monthly, 2)",
}


@seeds(8)
def test_law_7_a_period_that_is_read_is_checked_like_one_that_is_settled(seed):
    random = Random(seed)
    way, grain = list(WAYS_BACK)[seed % 4], random.choice(["period", "date", "hour"])
    lacking, format = random.choice(["2023-12", "2024-01"]), random.choice([1, 2])

    def reading(periods, **fields):
        tables = {"usage": {"keys": [grain, "shop"], "columns": column("$"), **fields}}
        data = {"usage": some_rows(random, grain, periods)}
        per = {"per": ["shop", "period"], "unit": "$"}
        monthly = "usage.n" if grain == "period" else f"sum(usage.n, over = {grain})"
        defines = {"monthly": per | {"formula": monthly, "output": "amount"}, "x": per | {"formula": WAYS_BACK[way]}}
        if way == "carried":
            tables["opening"] = {"keys": ["period", "shop"], "columns": column("$")}
            data["opening"], defines["x"]["stated_in"] = some_rows(random, "period", ["2023-11"]), "opening.n"
        if way == "supplied":
            data["monthly"] = some_rows(random, "period", periods, "value")
        return small_case(tables, data, defines, format=format)

    def told(diagnostics):
        table = "monthly" if way == "supplied" else "usage"
        return any(table in own.message and lacking in own.message for own in diagnostics)

    periods = [period for period in PERIODS if period != lacking]
    with reading(periods).shown() as case:
        if way == "window":
            with pytest.raises(InforceError) as caught:
                case.settle(["x"])
            assert told(caught.value.diagnostics)
        else:
            assert told(own for own in case.settle(["x"]).warnings if own.code == "no-rows")
    excused = [reading(periods, **{random.choice(["sparse", "optional"]): True})] * (way != "supplied")
    for case in [reading(PERIODS), *excused]:
        with case.shown():
            # A table by day or hour that has a few rows may still be told of the days that have none.
            warnings = [own for own in case.settle(["x"]).warnings if own.code == "no-rows"]
            assert not told(own for own in warnings if grain == "period" or case in excused)
        assert_agrees(case)


@seeds(4)
def test_law_8_a_step_with_too_many_rows_is_refused_before_it_is_made(seed):
    random = Random(seed)
    names = random.sample(["shop", "town", "item", "meter"], random.randint(2, 4))
    grain = random.choice(["interval", "hour", "date"])
    # Over 10,000,000,000 rows, which no engine that tried to make them would survive.
    size = int((10**10 / len(TIMES.within(FEBRUARY, grain))) ** (1 / len(names))) + random.randint(1, 50)
    tables = {f"{name}s": {"keys": [name], "columns": column("1")} for name in names}
    data = {f"{name}s": [{name: f"I{index}", "n": str(index + 1)} for index in range(size)] for name in names}
    tables["timed"] = {"keys": [grain], "columns": column("1")}
    data["timed"] = [TIMES.cells(time) | {"n": str(time.number % 97)} for time in TIMES.within(FEBRUARY, grain)]
    term = f"{random.choice(['max', 'min'])}({', '.join(f'{name}s.n' for name in names)}, timed.n)"
    wide = {"per": [*names, grain], "formula": term}
    if seed % 2:
        function = random.choice(["sum", "mean", "max"])
        wide = {"per": ["period"], "formula": f"{function}({term}, over = [{', '.join(names)}, {grain}])"}
    dimensions = {name: {"listed_in": f"{name}s"} for name in names}
    fields = manifest(random.choice([1, 2]), dimensions=dimensions, tables=tables)
    with pytest.raises(InforceError) as caught:
        Case(fields, [provision("p", {"wide": wide | {"unit": "1"}})], [], data).settle(["wide"])
    (fault,) = caught.value.diagnostics
    assert fault.code == "limit"
    assert fault.place.file.endswith("rules.yaml")
    assert [name for name in names if name not in fault.message] == []
