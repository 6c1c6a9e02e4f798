"""Reads the sheets of an Excel or OpenDocument workbook as text cells."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import polars as pl

from inforce.diagnostics import Place, refusal
from inforce.tables.formats.xlsx import valueless_cells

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


def read_sheet(path: Path, sheet: str | None) -> pl.DataFrame:
    """From cell A1, so that a position in the frame is a position in the sheet."""
    import fastexcel

    with _reading(path):
        valueless = _valueless(path, sheet)
        load = partial(fastexcel.read_excel(path.read_bytes()).load_sheet, sheet or 0, header_row=None, skip_rows=0)
        loaded = load(dtypes="string")
        if not loaded.width:
            return pl.DataFrame()
        cells, before = loaded.to_polars(), loaded.selected_columns[0].absolute_index
        if long := [own.name for own in cells if own.str.contains(_MANY_DECIMALS).any()]:
            numbers = load(dtypes="float").to_polars()
            cells = cells.with_columns(_as_shown(cells[name], numbers[name]) for name in long)
    cells = cells.select(*(pl.lit(None, pl.String).alias(f"#{index}") for index in range(before)), pl.all())
    for column in {column for column, _ in valueless if column < cells.width}:
        texts = {row: text for (own, row), text in sorted(valueless.items()) if own == column and row < cells.height}
        if texts:
            cells = cells.with_columns(cells.to_series(column).clone().scatter(list(texts), list(texts.values())))
    return cells


def _valueless(path: Path, sheet: str | None) -> dict[tuple[int, int], str]:
    """The error cells and uncalculated formulas of an xlsx sheet. Empty for other formats."""
    with suppress(zipfile.BadZipFile, LookupError), zipfile.ZipFile(path) as archive:
        return valueless_cells(archive, sheet, Place(f"{path}[{sheet}]" if sheet else str(path)))
    return {}


def _as_shown(texts: pl.Series, numbers: pl.Series) -> pl.Series:
    """Restores a spreadsheet's 15 significant digits, where fastexcel formatted a number to nine decimals."""
    rows = (texts.str.contains(_MANY_DECIMALS) & numbers.is_not_null()).arg_true()
    return texts.clone().scatter(rows, [f"{number:.15g}" for number in numbers.gather(rows)])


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
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, OSError) as error:
        message = f"the workbook cannot be read: {str(error).strip().splitlines()[0]}"
        raise refusal("file", message, place, "Save it again as xlsx, with no password.") from None
