"""Reads the rows of a table in the rules, and those that an amendment adds, changes or removes.

Only the keys are understood here, as they say which row is meant. The other cells are read later, like data.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction

import attrs

from inforce.calendar import Span, merged, parse_day, spans_text, time_columns, within_period
from inforce.decimals import parse_number
from inforce.diagnostics import Code, Diagnostic, Place, listing
from inforce.rulebook.load.csv_text import csv_rows
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.model import BASELINE, Change
from inforce.rulebook.source import Block, Scalar
from inforce.rulebook.vocabulary import Table
from inforce.rulebook.written_rows import Row, RowKey, WrittenRows

ROW_FIELDS = ("remove_rows", "change_rows", "add_rows")


def with_rows(table: Table, name: Scalar, fields: Block, in_baseline: bool, faults: Faults) -> Table:
    """A table that an amendment declares starts with no rows: they come with that amendment."""
    if "rows" not in fields:
        return table
    for key in (key for key in fields if key not in ("description", "keys", "columns", "rows", "covers", "assumed")):
        faults.add("schema", f"'{key}' is for a table that comes from the data", fields.key(key), "Delete it.")
    if within_period(table.grain) and "covers" not in fields:
        hint = "Add 'covers: FIRST..LAST', so that a day beyond the list is not taken for a day with no row."
        faults.add("schema", f"{name} must say which days it covers", name, hint)
    table = attrs.evolve(table, sparse=bool(table.grain), written=WrittenRows(in_force=False))
    if not in_baseline:
        return table
    rows, covers = read_rows(table, fields["rows"], BASELINE, faults), read_covers(table, fields, faults)
    written = WrittenRows(in_order(rows), covers, tuple(filter(None, [fields.get("assumed")])))
    faults.extend(uncovered_rows(table, written))
    return attrs.evolve(table, written=written)


def check_change(table: Table, change: Change, faults: Faults) -> None:
    read_covers(table, change.fields, faults)
    if not change.fields.keys() & {*ROW_FIELDS, "covers", "assumed"}:
        hint = "Give add_rows, change_rows, remove_rows or covers."
        faults.add("schema", f"this change does nothing to {table.name}", change.target, hint)
    faults.extend(_repeats(table, [row for _, row in changed_rows(table, change, faults)]))


def changed_rows(table: Table, change: Change, faults: Faults) -> Iterator[tuple[str, Row]]:
    """Each row with the field that holds it."""
    for field in (field for field in ROW_FIELDS if field in change.fields):
        rows = read_rows(table, change.fields[field], change.amendment, faults, keys_suffice=field == "remove_rows")
        yield from ((field, row) for row in rows)


def read_covers(table: Table, fields: Block, faults: Faults) -> tuple[Span, ...]:
    if "covers" not in fields:
        return ()
    if not within_period(table.grain):
        faults.add("schema", f"{table.name} is not keyed by date", fields["covers"], "Delete 'covers'.")
    return tuple(merged(filter(None, [faults.span(fields["covers"])])))


def read_rows(table: Table, text: Scalar, origin: str, faults: Faults, keys_suffice: bool = False) -> list[Row]:
    lines: list[tuple[list[str], int]] = []
    with faults.gathering():
        lines = csv_rows(text)

    def place(line: int) -> Place:
        return attrs.evolve(text.source.place(line - 1, 0), column=0)

    kinds = [*time_columns(table.grain), *(key.kind for key in table.keys)]
    headings, optional = lines[0][0] if lines else [], {own.heading for own in table.columns if own.optional}
    needed = table.headings[: len(kinds)] if keys_suffice else [own for own in table.headings if own not in optional]
    if not set(needed) <= set(headings) <= set(table.headings) or len(set(headings)) < len(headings):
        message = f"these rows of {table.name} are headed {listing(headings, limit=20) or 'by nothing'}"
        at = place(lines[0][1]) if lines else text.place
        faults.append(Diagnostic("column", message, at, f"Start with the line: {','.join(needed)}"))
        return []
    rows = []
    for cells, line in (own for own in lines[1:] if any(own[0])):
        if len(cells) != len(headings):
            message = f"this row of {table.name} does not have one cell for each of {listing(headings, limit=20)}"
            faults.append(Diagnostic("data", message, place(line), "Put quotes around a cell that holds a comma."))
            continue
        named = dict(zip(headings, cells, strict=True))
        ordered = tuple(named.get(heading, "") for heading in table.headings)
        key = [_key(kind, cell) for kind, cell in zip(kinds, ordered, strict=False)]
        if None in key:
            at_fault = key.index(None)
            hint = {"date": "Write a real day as YYYY-MM-DD.", "text": "Give an id.", "period": "Give the period."}
            message = f"{table.headings[at_fault]} cannot be '{ordered[at_fault]}'"
            faults.append(Diagnostic("data", message, place(line), hint.get(kinds[at_fault], "Write a plain number.")))
        else:
            rows.append(Row(tuple(own for own in key if own is not None), ordered, place(line), str(origin)))
    faults.extend(_repeats(table, rows))
    return list({row.key: row for row in rows}.values())


def in_order(rows: Iterable[Row]) -> tuple[Row, ...]:
    return tuple(sorted(rows, key=lambda row: row.key))


def uncovered_rows(table: Table, written: WrittenRows, code: Code = "data") -> Iterator[Diagnostic]:
    """A row that could never be read is a slip in its date, or in `covers`."""
    for row in written.rows if written.covers and within_period(table.grain) else ():
        if (day := parse_day(row.cells[0])) and not any(day in span for span in written.covers):
            message = f"{table.name} has a row for {day}, but covers only {spans_text(written.covers)}"
            yield Diagnostic(code, message, row.place, "Correct the date, or extend 'covers'.")


def _key(kind: str, cell: str) -> str | Fraction | None:
    if kind == "date":
        return cell if parse_day(cell) else None
    return (cell or None) if kind in ("text", "period") else parse_number(cell)


def _repeats(table: Table, rows: Iterable[Row]) -> Iterator[Diagnostic]:
    firsts: dict[RowKey, Row] = {}
    for row in rows:
        if firsts.setdefault(row.key, row) is not row:
            message, first = f"{table.name} has a second row for {row.label}", firsts[row.key].place
            yield Diagnostic("repeated-row", message, row.place, "Keep one row.", related=(("also given", first),))
