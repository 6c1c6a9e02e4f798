"""A table gives the same rows whatever form its file has."""

import gzip
import io
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import pandas as pd
import polars as pl
import pytest
from books import faults, refusal
from helpers import write_files
from tables.reading import opened, read, rows_of

HEAD = "date,hour,interval,zone,price\n"
CLEAN = HEAD + "2012-10-01,1,1,ON,-12.5\n2012-10-13,24,12,Québec,1234.25\n"
ROWS = [
    ("2012-10-01 hour 1 interval 1", "ON", Fraction("-12.5")),
    ("2012-10-13 hour 24 interval 12", "Québec", Fraction("1234.25")),
]
# Enough rows of another month to send a file down the path for large ones.
FILLER = "".join(f"2012-11-01,1,1,Z{number:0200},1\n" for number in range(1000))
SIZES = pytest.mark.parametrize("filler", ["", FILLER], ids=["small", "large"])


def swapped(*pairs):
    def change(text):
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            text = text.replace(old, new)
        return text

    return change


FORMS = {
    "clean": str,
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "two encodings": lambda text: "Prix à l'heure\n".encode("cp1252") + text.encode(),
    "separate accents": swapped("é", "e\u0301"),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "CRLF": swapped("\n", "\r\n"),
    "one CR": swapped("-12.5\n", "-12.5\r"),
    "tabs": swapped(",", "\t"),
    "decimal commas": swapped(",", ";", ".", ",", "1234,", "1.234,"),
    "accounting": swapped("-12.5", "($12.50)", "1234.25", '"$1,234.25"'),
    "other minus and exponent": swapped("-12.5", "\u221212.5", "1234.25", "1.23425E+3"),
    "titles and blank rows": lambda text: 'Prices, "final\n\n' + text.replace("-12.5\n", "-12.5\n\n,,,,\n"),
    "headings": swapped(HEAD, " Date ,HOUR,Interval,Zone,Price ($/MWh)\n"),
    "extra column": swapped("\n", ",note\n"),
    "separator at each end": swapped("\n", ",\n", "price,", "price"),
    "space before a quote": swapped(",ON", ', "ON"'),
    "quote inside a cell": swapped("\n", ",note\n", "-12.5,note", '-12.5,5" pipe', ".25,note", '.25,6" pipe'),
    "padded id": swapped("ON", "\xa0ON \0"),
    "day first": swapped("2012-10-01", "01/10/2012", "2012-10-13", "13/10/2012"),
    "month first": swapped("2012-10-01", "10/1/12", "2012-10-13", "10/13/12"),
    "month names": swapped("2012-10-01", "01-Oct-12", "2012-10-13", "13 October 2012"),
    "year first": swapped("2012-10-01", "2012/10/01", "2012-10-13", "20121013"),
    "day numbers": swapped("2012-10-01", "41183", "2012-10-13", "41195"),
}


@SIZES
@pytest.mark.parametrize("form", FORMS)
def test_text(tmp_path, form, filler):
    content = FORMS[form](CLEAN + filler)
    assert read(tmp_path, "prices.csv", content if isinstance(content, bytes) else content.encode()) == ROWS


REFUSED = {
    "split number": ("2012-10-01,1,1,NY,1,234.5,x", "this row has more cells than there are headings"),
    "split into an empty column": ("2012-10-01,1,1,NY,1,234.5,", "this row has more cells than there are headings"),
    "short row": ("2012-10-01,1,1,NY", "price is blank"),
    "open quote": ('2012-10-01,1,1,"NY,1,x', "this row cannot be split into cells"),
    "not a number": ("2012-10-01,1,1,NY,NaN,x", "price cannot be 'NaN'"),
    "other currency": ("2012-10-01,1,1,NY,€5,x", "price is in '€' by the cell, but the rulebook needs $/MWh"),
    "too large": ("2012-10-01,1,1,NY,1e20,x", "price '1e20' is too large to hold exactly"),
    "hour": ("2012-10-01,0,1,NY,1,x", "hour cannot be '0'"),
    "no such day": ("2012-09-31,1,1,NY,1,x", "date cannot be '2012-09-31'"),
    "failed lookup": ("2012-10-01,1,1,#N/A,1,x", "zone cannot be '#N/A'"),
}


@SIZES
@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_its_line(tmp_path, case, filler):
    row, message = REFUSED[case]
    above = "A title\n" + (HEAD + filler).replace("\n", ",note\n") + '\n2012-10-02,1,1,ON,1,"two\nlines"\n'
    (fault,) = faults(read, tmp_path, "prices.csv", above + row + "\n")
    assert (fault.message[: len(message)], fault.place.line) == (message, above.count("\n") + 1)


def test_dates_that_could_be_read_two_ways(tmp_path):
    text = HEAD + "01/10/2012,1,1,ON,-12.5\n"
    assert "--dates dmy" in faults(read, tmp_path, "prices.csv", text)[0].hint
    assert read(tmp_path, "prices.csv", text, dates="dmy") == ROWS[:1]
    assert read(tmp_path, "prices.csv", text, dates="mdy") == []
    both = HEAD + "13/10/2012,1,1,ON,1\n10/14/2012,1,1,ON,1\n"
    assert "has the month first" in refusal(read, tmp_path, "prices.csv", both, dates="dmy")


def test_numbers_that_could_be_read_two_ways(tmp_path):
    text = (HEAD + "2012-10-01,1,1,ON,1.234\n").replace(",", ";")
    assert "--decimal point" in faults(read, tmp_path, "prices.csv", text)[0].hint
    assert read(tmp_path, "prices.csv", text, decimal="comma")[0][-1] == 1234
    assert read(tmp_path, "prices.csv", text, decimal="point")[0][-1] == Fraction("1.234")


def test_a_misspelt_heading_is_not_taken_for_a_column_left_out(tmp_path):
    message = refusal(read, tmp_path, "prices.csv", CLEAN.replace("interval", "intervall"))
    assert message == "there is no column 'interval', but there is one headed 'intervall'"


def test_categories_in_any_case_and_ids_as_written(tmp_path):
    assert read(tmp_path, "points.csv", "Point,Kind,Zone\n0042,Non-Dispatchable,NA\n") == [
        ("0042", "non_dispatchable", "NA")
    ]


@pytest.mark.parametrize("months", ["Oct-12,Sep-12", "10/1/2012,9/1/2012", "01/10/2012,01/09/2012", "41183,201209"])
def test_periods_that_became_dates(tmp_path, months):
    text = f"period,volumes_from,volumes_to,amount\n{months},2012-10,5\n"
    assert read(tmp_path, "disbursements.csv", text) == [(5, "2012-09", "2012-10", None, None)]


def test_extra_digits_are_rounded_and_counted(tmp_path):
    text = HEAD + "2012-10-01,1,1,ON,83.3333333333333\n2012-10-01,1,2,ON,-0.0000005\n2012-10-01,1,3,ON,1.5000000\n"
    data = opened(write_files(tmp_path, {"prices.csv": text}))
    assert [row[-1] for row in rows_of(data, "prices")] == list(map(Fraction, ["83.333333", "-0.000001", "1.5"]))
    assert [(own.code, own.message[:8], own.place.line) for own in data.warnings] == [("rounded", "2 values", 2)]


COLUMNS = {
    "date": [date(2012, 10, 1), date(2012, 10, 13)],
    "hour": [1, 24],
    "interval": [1, 12],
    "zone": ["ON", "Québec"],
    "price": [-12.5, 1234.25],
}
TYPES = {
    "as given": pl.col("price"),
    "single floats": pl.col("price", "hour").cast(pl.Float32),
    "decimals": pl.Series("price", [Decimal("-12.5"), Decimal("1234.25")], pl.Decimal(20, 9)),
    "datetimes": pl.col("date").cast(pl.Datetime("ns")),
    "integer dates": pl.Series("date", [20121001, 20121013]),
    "dictionaries": pl.all().cast(pl.String).cast(pl.Categorical),
    "a column with an inner name": pl.lit(7).alias("#row"),
}


@pytest.mark.parametrize("types", TYPES)
def test_parquet(tmp_path, types):
    content = io.BytesIO()
    pl.DataFrame(COLUMNS).with_columns(TYPES[types]).write_parquet(content)
    assert read(tmp_path, "prices.parquet", content.getvalue()) == ROWS


def test_pandas():
    frame = pd.DataFrame(COLUMNS | {"date": [datetime(2012, 10, 1), datetime(2012, 10, 13)]})
    indexed = frame.set_index("date"), frame.set_index("date", drop=False)
    for form in (frame, frame.convert_dtypes(), frame.astype({"zone": "category"}), *indexed):
        assert rows_of(opened({"prices": form}), "prices") == ROWS
    assert refusal(opened, {"prices": pd.concat([frame, frame.price], axis=1)}) == "two columns are headed 'price'"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("prices.csv", b"", "the file is empty"),
        ("prices.csv.gz", gzip.compress(CLEAN.encode())[:-12], "the file is a damaged or unfinished gzip file"),
        ("prices.parquet", b"PAR1", "the file cannot be read"),
        ("prices.xlsx", b"PK\x03\x04", "the workbook cannot be read"),
    ],
    ids=["empty", "gzip", "Parquet", "xlsx"],
)
def test_damaged_files(tmp_path, name, content, message):
    assert refusal(read, tmp_path, name, content).startswith(message)
