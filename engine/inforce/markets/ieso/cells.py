"""Reads a report's dates, hours and numbers from text, noting each cell that cannot be read."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import polars as pl

from inforce.diagnostics import refusal
from inforce.markets.ieso.model import INTERVALS, Report
from inforce.tables.cells.dates import AmbiguousDates, read_dates
from inforce.tables.cells.number_formats import plain_number, uses_decimal_comma
from inforce.tables.findings import ROW, shown

_DOTTED_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(\.\d{3})+")
_OF_SANE_SIZE = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,20})?([eE][-+]?0*[0-9])?")
_MEND = "Correct the cell, or download the report again."


def read_times(cells: pl.DataFrame, order: str | None, report: Report) -> pl.DataFrame:
    try:
        days = read_dates(cells["date"].unique(maintain_order=True), order)
    except AmbiguousDates as doubt:
        place = report.place(cells.filter(pl.col("date") == doubt.texts[0])[ROW][0])
        if doubt.texts[1:]:
            message = f"{shown(doubt.texts[0])} has the day first, but {shown(doubt.texts[1])} has the month first"
            raise refusal("data", message, place, _MEND) from None
        message = f"the dates, such as {shown(doubt.texts[0])}, do not show whether the day or the month comes first"
        raise refusal("data", message, place, "Add --dates dmy or --dates mdy.") from None
    times = [_mapped(cells, "date", days, pl.Date(), "date", report)]
    for name, most in (("hour", 24), ("interval", INTERVALS)):
        if name not in cells.columns:
            times.append(pl.Series(name, [None] * cells.height, pl.Int32))
            continue
        whole = {text: re.fullmatch(r"([0-9]{1,2})([.,]0+)?", text) for text in cells[name].unique()}
        numbers = {text: int(match[1]) for text, match in whole.items() if match and 1 <= int(match[1]) <= most}
        times.append(_mapped(cells, name, numbers, pl.Int32(), name, report, f"An {name} runs from 1 to {most}."))
    return cells.with_columns(times)


def read_numbers(
    cells: pl.DataFrame, labels: Mapping[str, str], report: Report, megawatts: bool = False, marks: bool = True
) -> pl.DataFrame:
    """`labels` names each column for the user. A blank becomes null. Without `marks` a comma is never a decimal one."""
    texts = set[str]().union(*(cells[name].unique() for name in labels)) - {""}
    comma = marks and _has_decimal_comma(sorted(texts), megawatts)
    numbers: dict[str, str | None] = {"": None}
    for text in texts:
        plain = plain_number(text, comma)
        if plain and _OF_SANE_SIZE.fullmatch(plain) and not (megawatts and Decimal(plain) < 0):
            numbers[text] = f"{Decimal(plain):f}"
    hint = f"It must be a number, 0 or more. {_MEND}" if megawatts else f"It must be a number. {_MEND}"
    return cells.with_columns(
        _mapped(cells, name, numbers, pl.String(), label, report, hint) for name, label in labels.items()
    )


def require_both_directions(schedules: pl.DataFrame, report: Report) -> None:
    # A cell that could not be read is null too, and has its own error.
    if not report.findings.errors:
        half = schedules.filter(pl.col("injected").is_null() != pl.col("withdrawn").is_null())
        hint = "Write 0 if there was none."
        report.findings.add(
            "data", half, ["point"], lambda row: (f"{row['point']} has only one of its imports and exports", hint)
        )


def _has_decimal_comma(texts: Sequence[str], megawatts: bool) -> bool:
    # IESO gives whole megawatts, so where every point has three digits after it, it marks thousands.
    marked = [text for text in texts if "." in text or "," in text]
    if megawatts and marked and all(_DOTTED_THOUSANDS.fullmatch(text) for text in marked):
        return True
    return bool(uses_decimal_comma(texts))


def _mapped(
    cells: pl.DataFrame,
    name: str,
    values: Mapping[str, Any],
    dtype: pl.DataType,
    label: str,
    report: Report,
    hint: str = _MEND,
) -> pl.Series:
    known = pl.Series(list(values), dtype=pl.String)
    bad = cells.filter(~pl.col(name).is_in(known.implode()))

    def worded(row: dict[str, Any]) -> tuple[str, str]:
        return f"{label} cannot be {shown(row[name])}" if row[name] else f"{label} is blank", hint

    report.findings.add("data", bad, [name], worded)
    return cells[name].replace_strict(known, pl.Series(list(values.values()), dtype=dtype), default=None)
