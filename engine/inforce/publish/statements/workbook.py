"""Writes a statement as a workbook: a sheet to read, a plain sheet of its lines, and one of any changed inputs."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import xlsxwriter

from inforce.decimals import format_number
from inforce.diagnostics import refusal
from inforce.publish.reports.spreadsheets import DIGITS, ROWS, write_text
from inforce.publish.statements import layout
from inforce.publish.statements.layout import Cell, Grid, Number
from inforce.review.statements.statement import Statement

# Spreadsheets disagree about the numbers of the days before this one.
_FIRST_DAY = date(1900, 3, 1)
_ACCENT, _TINT = "#1D4468", "#EEF3F8"
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 16, "font_color": _ACCENT},
    "section": {"bold": True, "font_size": 12, "font_color": _ACCENT},
    "label": {"font_color": "#566170", "text_wrap": True},
    "prose": {"text_wrap": True},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": _ACCENT},
    "row": {"bottom": 1, "bottom_color": "#D5DAE1", "text_wrap": True},
    "total": {"bold": True, "top": 1, "bg_color": _TINT},
}


def statement_xlsx(statement: Statement) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_custom_property("inforce statement format", layout.FORMAT)
        writer = _Writer(workbook)
        writer.front(statement)
        writer.plain("Lines", layout.lines(statement))
        if statement.causes and statement.causes.cells:
            writer.plain("Changed inputs", layout.changed_cells(statement.causes))
    return content.getvalue()


class _Writer:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._styles: dict[tuple[str, str, bool], Any] = {}

    def front(self, statement: Statement) -> None:
        sheet, summary = self._sheet("Statement"), layout.summary(statement)
        sheet.hide_gridlines(2)
        *widths, unit = (own + 2 for own in _widths(summary))
        widths = [*(max(own if at in summary.numbers else min(own, 38), 16) for at, own in enumerate(widths)), unit]
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        self._cell(sheet, 0, 0, layout.title(statement), "title")
        line = 2
        for label, text in layout.facts(statement):
            self._prose(sheet, line, [label, text], widths, "label")
            line += 1
        self._cell(sheet, line + 1, 0, summary.title, "section")
        for at, row in enumerate(summary.rows, line + 3):
            sheet.set_row(at, _height(list(map(str, row)), widths))
        line = self._table(sheet, line + 2, summary, "row")
        notes = [Grid("Please note", [], [[text] for text in statement.warnings])]
        if causes := statement.causes:
            rules = [[name, f"{change}. It bears on {on}."] for name, change, on in layout.changed_rules(causes).rows]
            inputs = [["The sheet 'Changed inputs' lists the input rows that changed."]] if causes.cells else []
            notes.append(Grid("What changed", [], [*rules, *inputs, *([text] for text in causes.remarks)]))
        for grid in (own for own in (*notes, *layout.basis(statement)) if own.rows):
            self._cell(sheet, line + 1, 0, grid.title, "section")
            line += 2
            for first, *rest in grid.rows:
                texts = (
                    [str(first), ", with ".join(str(own) for own in rest if own != "None")] if rest else [str(first)]
                )
                self._prose(sheet, line, texts, widths, "label" if rest else "prose")
                line += 1
        if statement.preface:
            self._prose(sheet, line + 1, [statement.preface], widths, "label")

    def plain(self, name: str, grid: Grid) -> None:
        if len(grid.rows) > ROWS:
            raise refusal("limit", f"{len(grid.rows):,} rows do not fit in a worksheet", hint="Take fewer with --only.")
        sheet = self._sheet(name)
        for column, width in enumerate(_widths(grid)):
            sheet.set_column(column, column, width + 3 if column in grid.numbers else min(width + 3, 60))
        self._table(sheet, 0, grid, "plain")
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(grid.rows), len(grid.headings) - 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()

    def _sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(name)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def _table(self, sheet: Any, top: int, grid: Grid, style: str) -> int:
        """Gives the line below it."""
        rows = [("heading", grid.headings), *((style, own) for own in grid.rows), *(("total", o) for o in grid.totals)]
        for line, (kind, row) in enumerate(rows, top):
            for column, cell in enumerate(row):
                self._cell(sheet, line, column, cell, kind, column in grid.numbers)
        return top + len(rows)

    def _prose(self, sheet: Any, line: int, texts: Sequence[str], widths: list[int], first_style: str) -> None:
        """The last text runs across the other columns. Spreadsheets do not fit a row to merged cells by themselves."""
        last = len(texts) - 1
        sheet.merge_range(line, last, line, len(widths) - 1, "")
        sheet.set_row(line, _height(texts, [*widths[:last], sum(widths[last:])]))
        for column, text in enumerate(texts):
            self._cell(sheet, line, column, text, "prose" if column else first_style)

    def _cell(self, sheet: Any, line: int, column: int, cell: Cell, style: str, right: bool = False) -> None:
        """A number or date that a cell cannot hold exactly is written as text."""
        if isinstance(cell, Number):
            text = format_number(cell.value, cell.places)
            places = len(text.partition(".")[2])
            if "/" not in text and len(text.replace(".", "").lstrip("-0")) <= DIGITS and places <= DIGITS:
                shown = f"#,##0.{'0' * places}".rstrip(".")
                sheet.write_number(line, column, Decimal(text), self._style(style, shown, True))
                return
            cell = text
        elif isinstance(cell, date) and cell >= _FIRST_DAY:
            sheet.write_datetime(line, column, cell, self._style(style, "yyyy-mm-dd", right))
            return
        if cell != "":
            write_text(sheet, line, column, str(cell), self._style(style, "General", right))
        elif style != "plain":
            sheet.write_blank(line, column, None, self._style(style, "General", right))

    def _style(self, name: str, shown: str, right: bool) -> Any:
        if (name, shown, right) not in self._styles:
            placed = {"num_format": shown, "valign": "top", "align": "right" if right else "left", "indent": 1}
            self._styles[name, shown, right] = self._workbook.add_format(_STYLES[name] | placed)
        return self._styles[name, shown, right]


def _height(texts: Sequence[str], widths: Sequence[int]) -> int:
    """In points, for wrapped text. 409 is the most that a row can have."""
    lines = max(math.ceil(len(text) * 1.05 / width) for text, width in zip(texts, widths, strict=True))
    return min(15 * max(lines, 1) + 2, 409)


def _widths(grid: Grid) -> list[int]:
    """A column that is too narrow shows a number as ####, so the largest are measured too."""
    rows = [grid.headings, *grid.rows[:100], *grid.totals]
    for at in grid.numbers:
        numbers = (row for row in grid.rows if isinstance(row[at], Number))
        rows += sorted(numbers, key=lambda row: abs(getattr(row[at], "value", 0)))[-1:]
    return [max(len(str(row[at])) for row in rows) + 2 for at in range(len(grid.headings))]
