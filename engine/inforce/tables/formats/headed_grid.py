"""Reads every column of a file as text, for when it is not known beforehand which headings it has."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, zip_longest

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, refusal
from inforce.rulebook.vocabulary import Column
from inforce.tables.formats.cut_off import cut_off
from inforce.tables.formats.delimited import PlainText, records
from inforce.tables.formats.headings import SEARCHED_ROWS
from inforce.tables.formats.partitions import partition_values
from inforce.tables.formats.separators import SEPARATORS, commonest_separator
from inforce.tables.formats.sheet_marks import Marks
from inforce.tables.formats.sheets import PADDING, reading
from inforce.tables.formats.workbooks import is_workbook, read_marked_sheet
from inforce.tables.formats.worksheet_rows import shown_rows
from inforce.tables.input import Input

# Each row's line, and in delimited text how many cells it has.
LINE, WIDTH = "#line", "#width"
_CHUNK = 100_000
_FIGURE = re.compile(r"[-+($€£ ]*[0-9][0-9 ,./:)-]*")


@attrs.frozen(eq=False)
class HeadedGrid:
    input: Input
    headings: Sequence[str]
    # The line of the headings, or 0 if they are on none, and the cells of each line above it.
    top: int
    titles: Sequence[Sequence[str]]
    # Each column under its position. A workbook has all of its rows here, and other files only those of the table.
    cells: pl.DataFrame
    separator: str = ""
    # Of a workbook.
    marks: Marks | None = None
    warnings: tuple[Diagnostic, ...] = ()

    def rows(self, kinds: Mapping[int, str]) -> tuple[pl.DataFrame, list[Diagnostic]]:
        """The rows that hold anything, with "" for a blank. `kinds` says which columns hold dates and numbers."""
        rows, warnings = self.cells, list(self.warnings)
        if self.marks:
            read = {at: Column(own, kinds.get(at, "text"), own) for at, own in enumerate(self.headings[: rows.width])}
            rows, warnings = shown_rows(rows, self.marks, self.top - 1, read, self.input.place.file)
            rows = rows.with_row_index(LINE, self.top + 1)
        names = [str(at) for at in range(max(len(self.headings), len(set(rows.columns) - {LINE, WIDTH}), 1))]
        rows = rows.with_columns(
            (pl.col(name).str.strip_chars(PADDING).fill_null("") if name in rows else pl.lit("")).alias(name)
            for name in names
        )
        return rows.filter(pl.any_horizontal(pl.col(names) != "")), warnings


def open_grid(input: Input, is_known: Callable[[str], bool], encoding: str | None) -> HeadedGrid:
    """The headings are those that the input's mapping gives, or else the row with the most that are known."""
    path, given = input.content, input.mapping.headings if input.mapping else ()
    assert not isinstance(path, str | pl.DataFrame)
    with reading(input):
        if path.suffix.lower() == ".parquet":
            frame = pl.read_parquet(path, glob=False)
            parts = {name: pl.lit(text) for name, text in partition_values(input.name).items() if name not in frame}
            frame = frame.with_columns(**parts)
            cells = frame.select(
                _as_text(own, dtype).alias(str(at)) for at, (own, dtype) in enumerate(frame.schema.items())
            )
            return HeadedGrid(input, frame.columns, 0, (), cells.with_row_index(LINE, 1))
        if is_workbook(path):
            cells, marks = read_marked_sheet(path, input.sheet)
            cells = cells.rename({name: str(at) for at, name in enumerate(cells.columns)})
            start = [[(cell or "").strip() for cell in row] for row in cells.head(SEARCHED_ROWS).rows()]
            if given or not start:
                return HeadedGrid(input, given, 0, (), cells, marks=marks)
            at = max(range(len(start)), key=lambda at: _rank(start[at], is_known))
            return HeadedGrid(input, start[at], at + 1, start[:at], cells, marks=marks)
        return _text_grid(input, PlainText(path, input.place, encoding), is_known, given)


def _as_text(name: str, dtype: pl.DataType) -> pl.Expr:
    text = pl.selectors.by_name(name).cast(pl.String)
    return text.str.replace(r"\.0+$", "") if dtype.is_float() else text


def _rank(cells: Sequence[str], is_known: Callable[[str], bool]) -> tuple[int, int]:
    """A row with a number or a date is more likely a title such as `Trade Date,2012-10-01`, or data."""
    filled = [cell for cell in cells if cell]
    others = [cell for cell in filled if not is_known(cell)]
    return len(filled) - len(others) - any(map(_FIGURE.fullmatch, others)), len(filled)


def _text_grid(input: Input, text: PlainText, is_known: Callable[[str], bool], given: Sequence[str]) -> HeadedGrid:
    start = list(islice(text.lines(), SEARCHED_ROWS))
    if not "".join(start).strip():
        raise refusal("file", "the file is empty", input.place, "Give it a row of headings, or remove it.")
    separator, top, headings = commonest_separator(iter(start)), 0, given
    if not given:
        splits = [
            (own, line, _split(row, own))
            for line, row in enumerate(start, 1)
            for own in SEPARATORS
            if own in row or own == ","
        ]
        separator, top, headings = max(splits, key=lambda split: _rank(split[2], is_known))
    # Title rows are blanked, not split: they may hold anything.
    lines = ("\n" if line <= top else row for line, row in enumerate(text.lines(), 1))
    found = (own for own in records(lines, separator, input.place) if own[1])
    cells = pl.concat(_frames(found), how="diagonal")
    titles = [_split(row, separator) for row in start[: max(top - 1, 0)]]
    return HeadedGrid(input, headings, top, titles, cells, separator, warnings=tuple(cut_off(text, separator)))


def _split(line: str, separator: str) -> list[str]:
    rows = csv.reader([re.sub("[\r\n\0]", "", line[:10_000])], delimiter=separator, skipinitialspace=True)
    return [cell.strip(PADDING) for cell in next(rows, [])]


def _frames(found: Iterator[tuple[int, list[str]]]) -> Iterator[pl.DataFrame]:
    """In parts, since Python's strings take far more memory than a frame's."""
    yield pl.DataFrame(schema={LINE: pl.UInt32, WIDTH: pl.UInt32})
    while chunk := list(islice(found, _CHUNK)):
        counts = {LINE: [line for line, _ in chunk], WIDTH: [len(record) for _, record in chunk]}
        columns = zip_longest(*(record for _, record in chunk))
        yield pl.DataFrame(
            [
                *(pl.Series(name, own, pl.UInt32) for name, own in counts.items()),
                *(pl.Series(str(at), own, pl.String) for at, own in enumerate(columns)),
            ]
        )
