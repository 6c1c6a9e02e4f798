"""Opens a CSV file, worksheet, Parquet file or frame as raw cells."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice, zip_longest
from pathlib import Path

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, InforceError, Place, refusal
from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.findings import ROW
from inforce.tables.formats.cut_off import cut_off
from inforce.tables.formats.delimited import PlainText, records
from inforce.tables.formats.headings import SEARCHED_ROWS, as_headed, heading_count, match_headings
from inforce.tables.formats.partitions import partition_values
from inforce.tables.formats.separators import separator_and_header
from inforce.tables.formats.split_numbers import split_numbers
from inforce.tables.formats.unread_columns import unread_columns
from inforce.tables.formats.workbooks import column_letters, is_workbook, read_marked_sheet
from inforce.tables.formats.worksheet_rows import shown_rows
from inforce.tables.input import Input
from inforce.tables.names import folded
from inforce.tables.rows import collected

# Up to this size, text is split by Python, which is the more forgiving and the more exact about faults.
_SMALL = 200_000
# Up to this size, it costs little to look through all of a file for ragged rows, which Python then splits.
_PROBED = 32 << 20
# White space, and the NUL and Ctrl-Z bytes with which old systems end a file.
PADDING = " \t\r\n\xa0\0\x1a"


@attrs.frozen(eq=False)
class AsStored:
    """A frame that is nothing but columns of the input's own file."""

    frame: pl.LazyFrame
    # Where each heading's column is, if Polars reads the file so by default: with commas, from its first line.
    positions: Mapping[str, int] | None
    may_have_exponents: bool = True
    # The first rows of a text file. Asked for those of `frame`, Polars would fetch hundreds of megabytes.
    start: pl.LazyFrame | None = None


@attrs.frozen(eq=False)
class Sheet:
    input: Input
    # The table's headings that the input has, and ROW, which counts records from 0.
    frame: pl.LazyFrame
    size: int
    # The line of a record. Where there are no lines, its row counted from 1.
    line: Callable[[int], int]
    # Of delimited text.
    separator: str = ""
    # In a workbook, the letters of each heading's column.
    letters: Mapping[str, str] = attrs.field(factory=dict)
    # Raises a refusal that names the line, when the frame has failed to be read.
    locate_fault: Callable[[], None] = lambda: None
    warnings: tuple[Diagnostic, ...] = ()
    # Whether it is worth looking through for rows of totals.
    may_have_totals: bool = False
    # Each heading as the file has it, and the rows above the headings. Either may state a unit.
    written: Mapping[str, str] = attrs.field(factory=dict)
    titles: Sequence[str] = ()
    # Of mapped headings: each unit that is stated, with its source, and those whose numbers have the opposite sign.
    units: Mapping[str, Sequence[tuple[str, str]]] = attrs.field(factory=dict)
    opposite: frozenset[str] = frozenset()
    _stored: AsStored | None = None

    @property
    def stored(self) -> AsStored | None:
        """None once anything has been done to the frame."""
        return self._stored if self._stored and self._stored.frame is self.frame else None

    def head(self, rows: int) -> pl.LazyFrame:
        """The first rows, or fewer if they are very long."""
        start = self.stored.start if self.stored else None
        return (self.frame if start is None else start).head(rows)

    def headed(self, cells: Sequence[str | None], matched: Mapping[str, int], titles: Iterable[str] = ()) -> Sheet:
        written = {heading: cells[index] or "" for heading, index in matched.items()}
        return attrs.evolve(self, written=written, titles=tuple(titles))

    def collect(self, plan: pl.LazyFrame) -> pl.DataFrame:
        try:
            with reading(self.input):
                return collected(plan, self.size)
        except InforceError:
            self.locate_fault()
            raise

    def place(self, row: int, heading: str = "") -> Place:
        line = self.line(row)
        return Place(
            self.input.place.file, line, cell=f"{self.letters[heading]}{line}" if heading in self.letters else ""
        )


def open_sheet(input: Input, table: Table, implied: Sequence[str] = (), encoding: str | None = None) -> Sheet:
    """`implied` names headings that the caller fills in if they are absent. `encoding` is for text not in Unicode."""
    content = input.content
    with reading(input):
        if isinstance(content, str):
            return _small_text(input, table, implied, lambda: iter(content.splitlines(keepends=True)), len(content))
        if isinstance(content, pl.DataFrame):
            return _frame_sheet(input, table, implied, content.lazy(), int(content.estimated_size()))
        if content.suffix.lower() == ".parquet":
            return _frame_sheet(input, table, implied, pl.scan_parquet(content, glob=False), content.stat().st_size)
        if is_workbook(content):
            return _worksheet(input, table, implied, content)
        text = PlainText(content, input.place, encoding)
        sheet = _large_text(input, table, implied, text) if text.size > _SMALL else None
        sheet = sheet or _small_text(input, table, implied, text.lines, text.size)
        return attrs.evolve(sheet, warnings=(*sheet.warnings, *cut_off(text, sheet.separator)))


@contextmanager
def reading(input: Input) -> Iterator[None]:
    """Turns the failures of a reader into a refusal that names the file."""
    try:
        yield
    except OSError as error:
        message = f"the file cannot be read: {error.strerror or error}"
        raise refusal("file", message, input.place, "Check that it exists and may be read.") from None
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        message = f"the file cannot be read: {str(error).strip().splitlines()[0]}"
        raise refusal("file", message, input.place, "Save it again as CSV in UTF-8, or as Parquet.") from None


def _select_columns(frame: pl.LazyFrame, matched: Mapping[str, int]) -> pl.LazyFrame:
    return frame.select(pl.nth(index).alias(name) for name, index in matched.items()).with_row_index(ROW)


def _frame_sheet(input: Input, table: Table, implied: Sequence[str], frame: pl.LazyFrame, size: int) -> Sheet:
    own = frame.collect_schema().names()
    parts = {name: text for name, text in partition_values(input.name).items() if folded(name) not in map(folded, own)}
    frame = frame.with_columns(pl.lit(text, pl.String).alias(name) for name, text in parts.items())
    matched = match_headings([*own, *parts], table, input.place, implied)
    warnings = tuple(unread_columns(input, table, [*own, *parts], matched))
    sheet = Sheet(input, _select_columns(frame, matched), size, lambda row: row + 1, warnings=warnings)
    return attrs.evolve(sheet, stored=AsStored(sheet.frame, matched)).headed([*own, *parts], matched)


def _by_position(table: Table, matched: Mapping[str, int]) -> dict[int, Column]:
    table = as_headed(table, list(matched))
    return {matched[own.heading]: own for own in (*table.times, *table.keys, *table.columns) if own.heading in matched}


def _worksheet(input: Input, table: Table, implied: Sequence[str], path: Path) -> Sheet:
    cells, marks = read_marked_sheet(path, input.sheet)
    start = cells.head(SEARCHED_ROWS).rows() or [()]
    top = max(range(len(start)), key=lambda index: heading_count(start[index], table))
    matched = match_headings(start[top], table, Place(input.place.file, top + 1), implied)
    letters = {heading: column_letters(index) for heading, index in matched.items()}
    rows, doubts = shown_rows(cells, marks, top, _by_position(table, matched), input.place.file)
    frame, size = _select_columns(rows.lazy(), matched), int(cells.estimated_size())
    warnings = (*unread_columns(input, table, start[top], matched, top + 1), *doubts)
    sheet = Sheet(
        input, frame, size, lambda row: row + top + 2, letters=letters, warnings=warnings, may_have_totals=True
    )
    return sheet.headed(start[top], matched, (", ".join(filter(None, row)) for row in start[:top]))


def _true_line(input: Input, line: int) -> int:
    return input.lines[min(line, len(input.lines)) - 1] if input.lines else line


def _records(input: Input, lines: Iterator[str], separator: str, top: int) -> Iterator[tuple[int, list[str]]]:
    # Title rows are blanked, not split: they may hold anything.
    body = ("\n" if line <= top else text for line, text in enumerate(lines, 1))
    return ((_true_line(input, line), record) for line, record in records(body, separator, input.place))


def too_wide(input: Input, line: int, separator: str) -> InforceError:
    hint = f"Put quotes around a value that holds a '{separator}', or delete the extra one."
    return refusal("data", "this row has more cells than there are headings", Place(input.place.file, line), hint)


def _small_text(
    input: Input, table: Table, implied: Sequence[str], lines: Callable[[], Iterator[str]], size: int
) -> Sheet:
    separator, top, headings = separator_and_header(input, table, lines())
    matched = match_headings(headings, table, Place(input.place.file, _true_line(input, top)), implied)
    body = [own for own in _records(input, lines(), separator, top) if "".join(own[1]).strip(PADDING)]
    width = len(headings)
    # Even an empty extra cell may mean that 1,234.5 was split, and its end pushed into a column that is not read.
    widest = max(width, min((len(record) for _, record in body), default=0))
    for line, record in body:
        if "".join(record[width:]).strip() or (len(record) > widest and width - 1 not in matched.values()):
            raise too_wide(input, line, separator)
    warnings, is_file = [*unread_columns(input, table, headings, matched, top)], isinstance(input.content, Path)
    if separator == "," and is_file:
        numbers = [index for index, own in _by_position(table, matched).items() if own.kind == "number"]
        warnings += split_numbers(body, width, numbers, input.place.file)
    starts, rows = [line for line, _ in body], [record for _, record in body]
    columns = list(zip_longest(headings, *rows))
    cells = {heading: pl.Series(columns[index][1:], dtype=pl.String) for heading, index in matched.items()}
    frame = pl.LazyFrame({ROW: pl.Series(range(len(rows)), dtype=pl.UInt32), **cells})
    sheet = Sheet(input, frame, size, starts.__getitem__, separator, warnings=tuple(warnings), may_have_totals=is_file)
    return sheet.headed(headings, matched, islice(lines(), top - 1))


def _large_text(input: Input, table: Table, implied: Sequence[str], text: PlainText) -> Sheet | None:
    """Split by Polars. None where its rows are ragged, which Polars does not always notice and never locates."""
    separator, top, headings = separator_and_header(input, table, text.lines())
    matched = match_headings(headings, table, Place(input.place.file, top), implied)
    if text.is_padded() or text.has_loose_quotes(separator, top):
        return None
    scan = partial(pl.scan_csv, separator=separator, skip_lines=top - 1, infer_schema=False, glob=False)
    frame, start = scan(text.path), scan(text.start(top))
    try:
        # Polars notices a row with too many cells only when it reads every column.
        sample = frame if len(matched) < len(headings) or text.size < _PROBED else start
        if sample.select(pl.all().null_count()).collect(engine="streaming").width != len(headings):
            return None
    except pl.exceptions.PolarsError:
        return None

    @cache
    def starts() -> Sequence[int]:
        if not text.has_quotes:
            return range(top + 1, 2**40)
        return [line + top for line, _ in records(islice(text.lines(), top, None), separator, input.place)]

    def locate_fault() -> None:
        for line, record in _records(input, text.lines(), separator, top):
            if len(record) > len(headings):
                raise too_wide(input, line, separator)

    cells, is_default = _select_columns(frame, matched), (text.path, separator, top) == (input.content, ",", 1)
    stored = AsStored(cells, matched if is_default else None, text.may_have_exponents, _select_columns(start, matched))
    return Sheet(
        input,
        cells,
        text.size,
        lambda row: starts()[row],
        separator,
        locate_fault=locate_fault,
        warnings=tuple(unread_columns(input, table, headings, matched, top)),
        may_have_totals=text.names_a_total(top),
        stored=stored,
    ).headed(headings, matched, islice(text.lines(), top - 1))
