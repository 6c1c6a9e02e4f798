"""A file is read one way, whatever its size and whichever period is asked for."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pandas as pd
import polars as pl
import pytest
from books import refusal
from tables.reading import opened, read, rows_of, workbook

HEAD = "date,hour,interval,zone,price\n"
MANY = "".join(f"2012-10-01,1,1,Z{number},1.125\n" for number in range(9000))


def sheet(*prices):
    rows = {f"A{2 * n}": [date(2012, 10, 1), 1, n, "ON", price] for n, price in enumerate(prices, 1)}
    return workbook(prices={"A1": HEAD.strip().split(","), **rows})


def test_the_flag_does_not_turn_a_true_number_into_thousands(tmp_path):
    assert read(tmp_path / "a", "prices.xlsx", sheet(1.125, 2.375), decimal="comma")[0][-1] == Fraction("1.125")
    assert read(tmp_path / "b", "prices.csv", HEAD + MANY + "\n", decimal="comma")[0][-1] == Fraction("1.125")


@pytest.mark.parametrize(("texts", "flag"), [(["0,5", "1,125"], None), (["1,125"], "comma")])
def test_true_numbers_among_decimal_commas_are_refused(tmp_path, texts, flag):
    message = refusal(read, tmp_path, "prices.xlsx", sheet(*texts, 2.375), decimal=flag)
    assert message == f"'{texts[0]}' has a decimal comma, and '2.375' has a decimal point"


@pytest.mark.parametrize(("later", "flag", "price"), [("1.250,5", None, 1250), ("2", "comma", 1250), ("2", None, 1.25)])
def test_another_periods_rows_settle_the_decimal_mark(tmp_path, later, flag, price):
    text = (HEAD + "2012-09-30,1,1,ON,1.250\n2012-10-01,1,1,ON,").replace(",", "\t") + later
    assert read(tmp_path, "prices.tsv", text, "2012-09", decimal=flag)[0][-1] == price


@pytest.mark.parametrize("end", [",,,,,,,,\n", "\x1a", "\0\0\0\0", "2012-10-01,1,1,ON,1.125,\n"])
def test_a_large_file_may_end_as_untidily_as_a_small_one(tmp_path, end):
    rows = read(tmp_path, "prices.csv", HEAD + MANY + end)
    assert (len(rows), {row[-1] for row in rows}) == (9000 + end.startswith("2012"), {Fraction("1.125")})


@pytest.mark.parametrize("kind", ["float64", "Float64", "object", "category", "decimal"])
def test_a_whole_number_is_the_same_id_in_any_type(kind):
    columns = {"date": ["2012-10-01"], "hour": [1], "interval": [1], "price": [2]}
    if kind == "decimal":
        frame = pl.DataFrame(columns | {"zone": [Decimal("650.00")]})
    else:
        frame = pd.DataFrame(columns | {"zone": pd.Series([650.0]).astype(kind)})
    assert rows_of(opened({"prices": frame}), "prices")[0][1] == "650"
