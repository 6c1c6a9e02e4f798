"""The typed path, and a file that was read ahead, give what the careful path gives: rows, warnings and errors."""

import io
from decimal import Decimal

import polars as pl
import pytest
from tables.reading import opened, rows_of

from inforce import InforceError
from inforce.tables import read_ahead, scan
from inforce.tables.formats import delimited, sheets
from inforce.tables.read_ahead import ReadAhead

HEADINGS = ["date", "hour", "interval", "participant", "point", "injected", "withdrawn"]
ROWS = [["2012-10-01", str(1 + n // 3), str(1 + n % 3), "MP1", "P1", f"{n}.125", "0.000"] for n in range(8)]
NUMBERS = [
    *("1.5", "+1.5", ".5", "5.", " 1.5", '"1.5"', "2147483.648", "99999999999999999999"),
    *("1.2345", "1.0000005", "0.30000000000000004", "1.000000000000000000001", ".000000000001"),
    *("1e2", "1e-20", "1E-13", "1.00000001e-5", "1e0001", "NaN", "", "-", "."),
    *("1,234.5", '"1,234.5"', '"1,5"', "(1.5)", "$1.5", "5%", "1.5 kWh"),
]
CELLS = [
    *(("injected", text) for text in NUMBERS),
    *(("hour", text) for text in ("03", "+3", "3.0", "00003", "00", "025", "")),
    *(("interval", text) for text in ("013", "1")),
    *(("point", text) for text in ("0042", " P1 ", "", "1.2E+11")),
    *(("date", text) for text in ("2012-11-01", "2012-10-32", "01/10/2012")),
]


def text_of(rows=ROWS, headings=HEADINGS):
    return "".join(",".join(row) + "\n" for row in (headings, *rows))


def with_column(heading, cell):
    at = HEADINGS.index(heading)
    return text_of([[*row[:at], cell(row[at]), *row[at + 1 :]] for row in ROWS])


CLEAN, ACCENTED = text_of(), text_of().replace("MP1", "Café")
FILES = {
    "a total": CLEAN + "Total,,,,,29.000,0.000\n",
    "a wrong total": CLEAN + "Total,,,,,29.001,0.000\n",
    "a unit in a heading": CLEAN.replace("injected", "injected (kWh)"),
    "a foreign unit": CLEAN.replace("injected", "injected ($)"),
    "a row of units": text_of([[*[""] * 5, "kWh", "kWh"], *ROWS]),
    "a column of units": text_of([[*row, "kWh"] for row in ROWS], [*HEADINGS, "unit"]),
    "another column": text_of([["x", *row] for row in ROWS], ["note", *HEADINGS]),
    "columns swapped": text_of(headings=[*HEADINGS[:5], "withdrawn", "injected"]),
    "a column left out": text_of([row[:-1] for row in ROWS], HEADINGS[:-1]),
    "a title": "Meter,readings\n" + CLEAN,
    "blank lines": CLEAN + "\n,,,,,,\n",
    "a short row": CLEAN + "2012-10-01,9,1,MP1,P1,1.000\n",
    "ids that look whole": with_column("point", lambda _: "0042"),
    "ids that look decimal": with_column("point", lambda _: "42.10"),
    "too many decimals throughout": with_column("injected", lambda cell: cell + "0005"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "line ends in quotes": with_column("participant", lambda _: '"M' + "\n" * 40 + 'P"'),
    "CR and a tiny number": CLEAN.replace("\n", "\r").replace("7.125", "1e-20"),
    "Ctrl-Z": CLEAN + "\x1a",
    "a loose quote": CLEAN + '2012-10-01,9,1,MP1,P"1,1.000,0.000\n',
    **{name: ACCENTED.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "cp1252")},
}


def outcome(path, ahead=None):
    data = opened(path.parent)
    data.ahead = ahead
    try:
        return rows_of(data, "meter"), list(map(str, data.warnings))
    except InforceError as error:
        return str(error)


@pytest.fixture
def agreed(tmp_path, monkeypatch):
    """Reads a file in each of the three ways, and gives what they agree on."""
    for module in (scan, read_ahead):
        monkeypatch.setattr(module, "SAMPLE", 3)
    for module in (delimited, read_ahead):
        monkeypatch.setattr(module, "_START", 200)

    def read(content, name="meter.csv"):
        (path := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        careful = outcome(path)
        monkeypatch.setattr(sheets, "_SMALL", 1)
        monkeypatch.setattr(scan, "_LARGE", 1)
        assert outcome(path) == careful
        assert outcome(path, ReadAhead(path)) == careful
        return careful

    return read


@pytest.mark.parametrize(("heading", "cell"), CELLS)
def test_an_odd_cell_after_the_sample(agreed, heading, cell):
    last = [cell if own == heading else usual for own, usual in zip(HEADINGS, ROWS[-1], strict=True)]
    agreed(text_of([*ROWS[:-1], last]))


@pytest.mark.parametrize("name", FILES)
def test_an_odd_file(agreed, name):
    agreed(FILES[name])


def test_a_tiny_number_is_not_made_zero_without_a_warning(agreed):
    _, (warning,) = agreed(CLEAN.replace("7.125", "1e-20"))
    assert "was rounded, such as '1e-20'" in warning


@pytest.mark.parametrize("last", ["7.1250005", "3000000.5", None])
@pytest.mark.parametrize("dtype", [pl.Decimal(18, 3), pl.Decimal(18, 7), pl.Float64, pl.String])
def test_parquet(agreed, dtype, last):
    frame = pl.read_csv(CLEAN.encode(), try_parse_dates=True)
    numbers = pl.Series([*(row[5] for row in ROWS[:-1]), last]).cast(dtype)
    frame.with_columns(injected=numbers).write_parquet(content := io.BytesIO())
    agreed(content.getvalue(), "meter.parquet")


def test_a_clean_file_takes_the_quick_ways(agreed, monkeypatch):
    whole_reads, collect = [], scan.Scan._collect_as

    def noted(self, cells, forms):
        scanned = collect(self, cells, forms)
        whole_reads.extend([scanned.frame.schema["injected"]] if scanned.frame.height == len(ROWS) else [])
        return scanned

    monkeypatch.setattr(scan.Scan, "_collect_as", noted)
    rows, warnings = agreed(CLEAN)
    assert (rows[-1][-2], warnings) == (Decimal("7.125"), [])
    # The careful path, the typed one, and none for the file that was read ahead.
    assert whole_reads == [pl.Int64, pl.Int32]


def test_a_file_replaced_after_it_was_read_ahead_is_read_again(agreed, tmp_path):
    agreed(CLEAN)
    ahead = ReadAhead(tmp_path / "meter.csv")
    (tmp_path / "new").write_text(CLEAN.replace("7.125", "9.125"))
    (tmp_path / "new").replace(tmp_path / "meter.csv")
    assert outcome(tmp_path / "meter.csv", ahead)[0][-1][-2] == Decimal("9.125")
