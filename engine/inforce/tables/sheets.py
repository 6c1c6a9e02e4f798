"""Opens one input as rows of unparsed cells under the table's own headings."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import zip_longest
from pathlib import Path

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, InforceError, Place, listing, refusal, suggestion
from inforce.rulebook.vocabulary import Table
from inforce.tables.findings import ROW
from inforce.tables.inputs import Input, folded


@attrs.frozen(eq=False)
class Sheet:
    input: Input
    # The table's headings that the input has, and ROW, which counts records from 0.
    frame: pl.LazyFrame
    size: int
    # The line of a record. Where there are no lines, its row counted from 1.
    line: Callable[[int], int]

    def place(self, row: int) -> Place:
        return Place(self.input.place.file, self.line(row))


def open_sheet(input: Input, table: Table, implied: Sequence[str] = ()) -> Sheet:
    """`implied` names headings that the caller fills in if they are absent."""
    content = input.content
    with reading(input):
        if isinstance(content, pl.DataFrame):
            frame, size, line = content.lazy(), int(content.estimated_size()), lambda row: row + 1
        elif isinstance(content, Path) and content.suffix.lower() == ".parquet":
            frame, size, line = pl.scan_parquet(content, glob=False), content.stat().st_size, lambda row: row + 1
        else:
            size = content.stat().st_size if isinstance(content, Path) else len(content)
            if isinstance(content, Path):
                frame = pl.scan_csv(content, infer_schema=False, glob=False)
            else:
                frame = _small_csv(input)
            line = _csv_lines(input)
        matched = _match_headings(frame.collect_schema().names(), table, input, implied)
    columns = [pl.col(ROW), *(pl.nth(index + 1).alias(heading) for heading, index in matched.items())]
    return Sheet(input, frame.with_row_index(ROW).select(columns), size, line)


@contextmanager
def reading(input: Input) -> Iterator[None]:
    """Turns the failures of a reader into a refusal that names the file."""
    try:
        yield
    except OSError as error:
        message = f"the file cannot be read: {error.strerror or error}"
        raise refusal("file", message, input.place, "Check that it exists and may be read.") from None
    except pl.exceptions.NoDataError:
        raise refusal("file", "the file is empty", input.place, "Give it a row of headings, or remove it.") from None
    except pl.exceptions.PolarsError as error:
        if "more fields" in str(error) and (line := _overlong_line(input)):
            hint = "Put quotes around a value that holds a comma."
            place = Place(input.place.file, line)
            raise refusal("data", "this row has more cells than there are headings", place, hint) from None
        message = f"the file cannot be read: {str(error).strip().splitlines()[0]}"
        raise refusal("file", message, input.place, "Save it again as CSV in UTF-8, or as Parquet.") from None


def _match_headings(found: list[str], table: Table, input: Input, implied: Sequence[str]) -> dict[str, int]:
    names = {heading: {folded(heading)} for heading in table.headings}
    for column in (*table.keys, *table.columns):
        names[column.heading].add(folded(column.name))
    matched, faults = {}, []
    optional = {"interval", *implied, *(column.heading for column in table.columns if column.optional)}
    place = (
        attrs.evolve(input.place, line=input.lines[0] if input.lines else 1)
        if input.name.endswith(".csv")
        else input.place
    )
    for heading, forms in names.items():
        fits = [index for index, name in enumerate(found) if folded(name.partition("_duplicated_")[0]) in forms]
        if len(fits) > 1:
            faults.append(Diagnostic("column", f"two columns are headed '{heading}'", place, "Keep one."))
        elif fits:
            matched[heading] = fits[0]
        elif heading not in optional:
            near = suggestion(heading, [name.partition("_duplicated_")[0] for name in found], " ").strip()
            hint = f"{near} {table.name} has the columns {listing(table.headings, limit=20)}.".strip()
            faults.append(Diagnostic("column", f"there is no column '{heading}'", place, hint))
    if faults:
        raise InforceError(*faults)
    return matched


def _records(input: Input) -> Iterator[tuple[int, list[str]]]:
    """Each CSV record from the headings on, with the line it starts on."""
    content = input.content
    with (
        content.open(encoding="utf-8", errors="replace", newline="")
        if isinstance(content, Path)
        else io.StringIO(str(content)) as file
    ):
        reader, line, started = csv.reader(file), 1, False
        for record in reader:
            if started := started or bool(record):
                yield input.lines[min(line, len(input.lines)) - 1] if input.lines else line, record
            line = reader.line_num + 1


def _small_csv(input: Input) -> pl.LazyFrame:
    records = [record for _, record in _records(input)]
    if not records:
        raise pl.exceptions.NoDataError
    if any(len(record) > len(records[0]) for record in records):
        raise pl.exceptions.ComputeError("more fields")
    columns = zip_longest(*records)
    return pl.LazyFrame(
        [
            pl.Series(f"{heading}_duplicated_{index}", cells, pl.String)
            for index, (heading, *cells) in enumerate(columns)
        ]
    )


def _overlong_line(input: Input) -> int | None:
    records = _records(input)
    width = len(next(records)[1])
    return next((line for line, record in records if len(record) > width), None)


def _csv_lines(input: Input) -> Callable[[int], int]:
    @cache
    def starts() -> Sequence[int]:
        if isinstance(input.content, Path) and not _has_quotes(input.content):
            return range(next(_records(input))[0] + 1, 2**40)
        return [line for line, _ in _records(input)][1:]

    return lambda row: starts()[row]


def _has_quotes(path: Path) -> bool:
    """Without quotes no cell spans lines, so lines need no counting."""
    with path.open("rb") as file:
        return any(b'"' in chunk for chunk in iter(lambda: file.read(1 << 22), b""))
