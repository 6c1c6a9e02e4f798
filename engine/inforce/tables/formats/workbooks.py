"""Reads the sheets of an Excel or OpenDocument workbook as text cells."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import ParseError

import polars as pl

from inforce.diagnostics import Place, refusal
from inforce.tables.formats.ods import ods_marks
from inforce.tables.formats.sheet_marks import Marks
from inforce.tables.formats.xlsx import hidden_xlsx_sheets, xlsx_marks

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MAX_UNPACKED = 2 << 30
_MANY_DECIMALS = r"^-?[0-9]+\.[0-9]{7,9}$"


def is_workbook(path: Path) -> bool:
    """By its content, since a CSV file is often named .xls and a workbook is sometimes named .csv."""
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheet_names(path: Path) -> list[str]:
    import fastexcel

    with _reading(path):
        return fastexcel.read_excel(path.read_bytes()).sheet_names


def hidden_sheets(path: Path) -> set[str]:
    import fastexcel

    with _reading(path):
        with suppress(zipfile.BadZipFile, LookupError), zipfile.ZipFile(path) as archive:
            return hidden_xlsx_sheets(archive)
        book = fastexcel.read_excel(path.read_bytes())
        return {name for name in book.sheet_names if book.load_sheet(name, n_rows=0).visible != "visible"}


def read_sheet(path: Path, sheet: str | None) -> pl.DataFrame:
    return read_marked_sheet(path, sheet)[0]


def read_marked_sheet(path: Path, sheet: str | None) -> tuple[pl.DataFrame, Marks]:
    """From cell A1, so that a position in the frame is a position in the sheet."""
    import fastexcel

    with _reading(path):
        marks = _marks(path, sheet)
        load = partial(fastexcel.read_excel(path.read_bytes()).load_sheet, sheet or 0, header_row=None, skip_rows=0)
        loaded = load(dtypes="string")
        if not loaded.width:
            return pl.DataFrame(), marks
        cells, before = loaded.to_polars(), loaded.selected_columns[0].absolute_index
        # The text of a number stops at nine decimals, so the number itself is read too.
        numbers = load(dtypes="float").to_polars()
        if inexact := {own.name: rows for own in cells if (rows := _inexact(own, numbers[own.name])).any()}:
            # Text that looks like a number is read as a float as well, but never as true or false.
            is_number = load(dtypes="boolean").to_polars().select(pl.all().is_not_null())
            cells = cells.with_columns(
                _as_shown(cells[name], numbers[name], (rows & is_number[name]).arg_true())
                for name, rows in inexact.items()
            )
    cells = cells.select(*(pl.lit(None, pl.String).alias(f"#{index}") for index in range(before)), pl.all())
    return _with_errors(cells, marks.valueless), marks


def _marks(path: Path, sheet: str | None) -> Marks:
    with suppress(zipfile.BadZipFile, LookupError), zipfile.ZipFile(path) as archive:
        scan = ods_marks if "content.xml" in archive.namelist() else xlsx_marks
        return scan(archive, sheet, Place(f"{path}[{sheet}]" if sheet else str(path)))
    return Marks(are_known=False)


def _with_errors(cells: pl.DataFrame, valueless: dict[tuple[int, int], str]) -> pl.DataFrame:
    if below := max(max((row + 1 for _, row in valueless), default=0) - cells.height, 0):
        cells = pl.concat([cells, cells.clear(below)])
    for column in {column for column, _ in valueless if column < cells.width}:
        texts = {row: text for (own, row), text in sorted(valueless.items()) if own == column}
        cells = cells.with_columns(cells.to_series(column).clone().scatter(list(texts), list(texts.values())))
    return cells


def _inexact(texts: pl.Series, numbers: pl.Series) -> pl.Series:
    """Where the text may not be the number that a spreadsheet shows."""
    long = numbers.abs() >= 10**15
    # A program can store 16 digits. A spreadsheet keeps 15, and so ends every such number with a zero.
    cut = long if (numbers.filter(long) % 10 == 0).all() else numbers.abs() >= 2**53
    differs = texts.cast(pl.Float64, strict=False) != numbers
    return (differs | cut | texts.str.contains(_MANY_DECIMALS)).fill_null(False)


def _as_shown(texts: pl.Series, numbers: pl.Series, rows: pl.Series) -> pl.Series:
    """A spreadsheet's 15 significant digits. A longer whole number has an exponent, and so cannot pass for an id."""
    shown = [f"{own:.15G}" if abs(own) >= 1 else f"{Decimal(f'{own:.15g}'):f}" for own in numbers.gather(rows)]
    return texts.clone().scatter(rows, shown) if shown else texts


def column_letters(index: int) -> str:
    """0 is A, and 26 is AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    import fastexcel

    place = Place(str(path))
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                    message = f"the workbook unpacks to more than {MAX_UNPACKED >> 30} GB"
                    raise refusal("limit", message, place, "Save its tables as CSV or Parquet.")
        yield
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, ParseError, OSError) as error:
        message = f"the workbook cannot be read: {str(error).strip().splitlines()[0]}"
        raise refusal("file", message, place, "Save it again as xlsx, with no password.") from None
