from datetime import date
from fractions import Fraction

import pytest
from books import refusal

from inforce.calendar import Calendar, Span, parse_span, spans_text
from inforce.decimals import format_number, parse_number, round_to


@pytest.mark.parametrize(
    ("text", "value"), [("-4.00", "-4"), ("4%", "0.04"), ("1/3", "1/3"), (".5", "0.5"), ("0100", "100")]
)
def test_numbers_are_read_exactly(text, value):
    assert format_number(parse_number(text)) == value


@pytest.mark.parametrize(
    "text", ["", "1,000", "1e3", "NaN", "1/0", "1_0", "٣", pytest.param("1/" + "0" * 5000 + "1", id="long")]
)
def test_other_text_is_not_a_number(text):
    assert parse_number(text) is None


@pytest.mark.parametrize(
    ("mode", "expected"),
    [("away-from-zero", [3, -3, 4]), ("to-even", [2, -2, 4]), ("up", [3, -2, 4]), ("down", [2, -3, 3])],
)
def test_halves_go_the_stated_way(mode, expected):
    assert [round_to(Fraction(halves, 2), Fraction(1), mode) for halves in (5, -5, 7)] == expected


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("2028-02", "2028-02-01 to 2028-02-29"),
        ("2027-03-04", "2027-03-04"),
        ("2027-12-30..2028-01", "2027-12-30 to 2028-01-31"),
    ],
)
def test_periods(text, days):
    assert str(parse_span(text)) == days


@pytest.mark.parametrize("text", ["2027-13", "2027-02-29", "2027", "2027-1", "2027-01..", "1899-12", ""])
def test_what_is_not_a_period_is_refused(text):
    assert refusal(parse_span, text) == f"'{text}' is not a period"


def test_a_period_cannot_run_backwards():
    assert refusal(parse_span, "2027-02..2027-01") == "the period '2027-02..2027-01' ends before it starts"


def test_adjoining_spans_are_told_as_one():
    spans = map(parse_span, ["2027-04", "2027-01", "2027-02"])
    assert spans_text(spans) == "2027-01-01 to 2027-02-28, 2027-04-01 to 2027-04-30"


@pytest.mark.parametrize("day", [date(1969, 12, 31), date(2027, 6, 30)])
def test_the_last_interval_of_a_day_belongs_to_it(day):
    calendar = Calendar(12)
    last = calendar.slots(Span(day, day), "interval")[-1]
    assert calendar.parts(last, "interval") == {"date": str(day), "hour": "24", "interval": "12"}
