"""Writes rows as CSV or as an Excel workbook, keeping numbers exact and never turning text into a formula."""

from __future__ import annotations

import io
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from inforce.diagnostics import refusal
from inforce.files.atomic import write_file
from inforce.runs.results import csv_text

# A worksheet's limits: digits in a number, rows under the headings, characters in a cell, and a column's width.
DIGITS, ROWS, _CHARACTERS, _WIDTH = 15, 1_048_575, 32_767, 255


def save_rows(
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    numbers: Sequence[str],
    path: Path,
    about: Sequence[str] = (),
) -> None:
    """Every cell is given as text. `numbers` names the columns that hold exact numbers.

    A workbook has the sentences of `about` on a second sheet.
    """
    if path.suffix.lower() == ".csv":
        # A rulebook's own key may share its name with one of the report's columns.
        unique = [
            f"{heading} (key)" if heading in headings[at + 1 :] else heading for at, heading in enumerate(headings)
        ]
        frame = pl.DataFrame(rows, dict.fromkeys(unique, pl.String), orient="row")
        write_file(path, csv_text(frame.with_columns(pl.all().replace("", None)), numbers))
        return
    if len(rows) > ROWS:
        raise refusal("limit", f"{len(rows):,} rows do not fit in a worksheet", hint="Write a .csv file.")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        styles = [workbook.add_format({"num_format": f"#,##0.{'0' * places}".rstrip(".")}) for places in range(DIGITS)]
        for column, heading in enumerate(headings):
            sheet.write_string(0, column, heading, workbook.add_format({"bold": True}))
            longest = max(len(heading), *(len(row[column]) for row in rows[:500]), 8)
            sheet.set_column(column, column, min(longest + 5, _WIDTH))
            for line, cell in enumerate((row[column] for row in rows), 1):
                if heading in numbers and cell and "/" not in cell and sum(map(str.isdigit, cell)) <= DIGITS:
                    sheet.write_number(line, column, Decimal(cell), styles[len(cell.partition(".")[2])])
                elif cell:
                    write_text(sheet, line, column, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(headings) - 1)
        if about:
            notes, wrapped = workbook.add_worksheet("About"), workbook.add_format({"text_wrap": True, "valign": "top"})
            notes.set_column(0, 0, 120)
            for line, text in enumerate(about):
                write_text(notes, line, 0, text, wrapped)
    write_file(path, content.getvalue())


def write_text(sheet: Any, line: int, column: int, text: str, style: Any = None) -> None:
    # XlsxWriter would cut it short without raising.
    if len(text) > _CHARACTERS:
        raise refusal("limit", f"{len(text):,} characters do not fit in a cell", hint="Write a .csv file.")
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter 3.2 takes such a string for its own XML, unless it comes in three or more pieces.
        sheet.write_rich_string(line, column, text[0], text[1], text[2:], *filter(None, [style]))
    else:
        sheet.write_string(line, column, text, style)
