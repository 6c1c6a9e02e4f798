"""The CSV text of a table in the rules, to rows and back. A date FIRST..LAST gives a row for each day."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from inforce.calendar import day_number, day_of, parse_day
from inforce.diagnostics import refusal
from inforce.rulebook.source import Scalar

MAX_ROWS = 200_000


def csv_rows(text: Scalar) -> list[tuple[list[str], int]]:
    """The rows, headings first, each with its line in the rule file."""
    rows: list[tuple[list[str], int]] = []
    for row, line in written_records(text):
        rows += [(cells, line) for cells in _each_day([cell.strip() for cell in row], rows[0][0] if rows else [])]
        require_room(len(rows), text)
    return rows


def written_records(text: Scalar) -> Iterator[tuple[list[str], int]]:
    """Each row as it is written, with its line in the rule file."""
    reader = csv.reader(io.StringIO(text), skipinitialspace=True)
    try:
        for row in filter(None, reader):
            yield row, text.line + (text.style in ("|", ">")) + reader.line_num
    except csv.Error as error:
        raise refusal("data", f"the table is not CSV: {error}", text.place, "Check its quotes.") from None


def require_room(rows: int, text: Scalar) -> None:
    if rows > MAX_ROWS:
        raise refusal("limit", f"the table has more than {MAX_ROWS:,} rows", text.place, "Shorten its ranges.")


def as_csv(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _each_day(cells: list[str], headings: list[str]) -> Iterator[list[str]]:
    """What is not a sound range is left as it is, to be refused as a date."""
    start, _, end = dict(zip(headings, cells, strict=False)).get("date", "").partition("..")
    first, last = parse_day(start), parse_day(end)
    if not first or not last or last < first:
        yield cells
        return
    at = headings.index("date")
    for day in range(day_number(first), day_number(last) + 1):
        yield [*cells[:at], str(day_of(day)), *cells[at + 1 :]]
