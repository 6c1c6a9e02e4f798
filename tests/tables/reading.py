"""Reads one of the bundled rulebook's tables, and gives its rows as plain values."""

import io
from fractions import Fraction
from functools import cache

import xlsxwriter
from helpers import write_files

from inforce.calendar import parse_span
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs, find_inputs, frame_inputs
from inforce.tables.input import Conventions
from inforce.tables.rows import TIME, key_text, time_text


@cache
def timeline():
    return Timeline(load_book())


def opened(source, **conventions):
    """`source` is a folder, a workbook, or a frame for each table."""
    tables = list(map(str, timeline().vocabulary.tables))
    found = frame_inputs(source, tables) if isinstance(source, dict) else find_inputs(source, tables, [])
    inputs = Inputs(found.by_name, found.folder, found.warnings, Conventions(**conventions))
    return Data(inputs, timeline().book, timeline().vocabulary)


def rows_of(data, name, period="2012-10"):
    """Each row as its time, keys and other columns."""
    table = data.vocabulary.tables[name]
    rows = data.rows(table, data.book.calendar.period_of(parse_span(period)))

    def cell(row, column, stored):
        if stored in rows.denominators and row[stored] is not None:
            return Fraction(row[stored], rows.denominators[stored])
        if column.kind == "period" and row[stored] is not None:
            return time_text(row[stored], "period", data.book.calendar)
        return None if row[stored] is None else key_text(column, row[stored])

    return [
        (
            *([time_text(row[TIME], table.grain, data.book.calendar)] if TIME in row else []),
            *(cell(row, key, key.name) for key in table.keys),
            *(cell(row, column, f"{name}.{column.name}") for column in table.columns),
        )
        for row in rows.frame.iter_rows(named=True)
    ]


def read(folder, file, content, period="2012-10", **conventions):
    return rows_of(opened(write_files(folder, {file: content}), **conventions), file.partition(".")[0], period)


def workbook(**sheets):
    """Each sheet has its rows by their first cell."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd-mmm-yy", "in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for cell, row in rows.items():
                sheet.write_row(cell, row)
    return content.getvalue()
