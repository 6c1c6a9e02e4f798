"""Invented downloads that give a date and a time of day apart, also on the days when the clocks change."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from books import ENERGY, book, faults
from helpers import write_files
from tables.reading import workbook

from inforce import compare

ZONE = "America/Toronto"
METER = {"keys": ["hour", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "3", "absent": "zero"}}}
RULE = ENERGY | {"defines": {"charge": ENERGY["defines"]["charge"] | {"per": ["site", "hour"], "output": "amount"}}}
HEAD = "Day,At,energy\n"


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    fields = {"tables": {"meter": METER}, "format": "2", "calendar": {"interval_minutes": "60", "zone": ZONE}}
    return book(tmp_path_factory.mktemp("book"), provisions=[RULE], **fields)


@pytest.fixture
def settle(rules, tmp_path):
    def settled(content, day, fields="marks: start", name="meter.csv"):
        columns = f"{{Day: date, At: {{is: time, {fields}}}}}"
        mapping = f"format: 1\nfiles:\n- {{file: '*', constants: {{site: A}}, columns: {columns}}}\n"
        write_files(tmp_path, {f"data/{name}": content, "map.yaml": mapping})
        return rules.settle(tmp_path / "data", day, mapping=tmp_path / "map.yaml")

    return settled


def by_hour(run):
    return {hour: int(value) for hour, value in run.results["charge"].select("hour", "value").rows() if value}


@pytest.mark.parametrize(("day", "hours"), [("2027-03-14", 23), ("2027-11-07", 25)])
def test_a_day_on_which_the_clocks_change(settle, tmp_path, day, hours):
    midnight = datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(ZONE)).astimezone(UTC)
    starts = [(midnight + timedelta(hours=own)).astimezone(ZoneInfo(ZONE)) for own in range(hours)]
    rows = "".join(f"{own:%Y-%m-%d,%H:%M},{hour}\n" for hour, own in enumerate(starts, 1))
    run = settle(HEAD + rows, day)
    assert by_hour(run) == {hour: hour for hour in range(1, hours + 1)}
    run.save(tmp_path / "run")
    write_files(tmp_path, {"charge.csv": f"Date,Start Time,Amount\n{rows}"})
    assert compare(tmp_path / "run", tmp_path / "charge.csv").as_json()["agrees"]


def test_the_dates_and_times_of_a_workbook(settle):
    content = workbook(Sheet={"A1": ["Day", "At", "energy"], "A2": [date(2027, 1, 2), time(6), 5]})
    assert by_hour(settle(content, "2027-01-02", name="meter.xlsx")) == {7: 5}


def test_a_row_that_ends_at_midnight(settle):
    own_date = f"{HEAD}2027-01-02,23:00,1\n2027-01-02,00:00,2\n"
    assert "could end its own date or the day before" in faults(settle, own_date, "2027-01-02", "marks: end")[0].message
    assert faults(settle, f"{own_date}2027-01-03,00:00,3\n", "2027-01-02", "marks: end")[0].place.line == 3
    assert by_hour(settle(own_date, "2027-01-02", "marks: end, codes: {'00:00': '24:00'}")) == {23: 1, 24: 2}
    assert by_hour(settle(own_date.replace("02,00", "03,00"), "2027-01-02", "marks: end")) == {23: 1, 24: 2}


def test_a_row_with_no_time_of_day_is_not_put_at_midnight(settle):
    assert faults(settle, f"{HEAD}2027-01-02,06:00,1\n2027-01-02,,2\n", "2027-01-02")[0].place.line == 3
