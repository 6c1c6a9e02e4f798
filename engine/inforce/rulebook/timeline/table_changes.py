"""Lays the changes in force over the rows of a table in the rules.

Each row has a wording of its own, so changes to different rows never conflict. A change may touch a row that another
amendment has touched only if it builds on that one, directly or not, or accepts any wording and starts later.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date

import attrs

from inforce.calendar import merged
from inforce.diagnostics import Diagnostic
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.table_rows import changed_rows, in_order, read_covers, uncovered_rows
from inforce.rulebook.model import ANY_WORDING, BASELINE, Change
from inforce.rulebook.vocabulary import Table
from inforce.rulebook.written_rows import Row, RowKey, WrittenRows


def amended_table(
    table: Table, changes: Sequence[Change], starts: Mapping[Change, date], faults: Faults
) -> tuple[Table, list[Change]]:
    """The table as changed, and the changes in the order applied. They come in order of their starts."""
    assert table.written
    if not table.written.in_force and not any(own.declares_table for own in changes):
        for change in (own for own in changes if ANY_WORDING not in own.based_on):
            message = f"{change.amendment} changes {table.name}, which is not in force"
            faults.add("conflict", message, change.target, "Start the change when the table does.")
        return table, []
    rows, covers, assumed = {row.key: row for row in table.written.rows}, [*table.written.covers], list[str]()
    touched: dict[RowKey, tuple[Change, Row]] = {}
    chain = _with_bases(changes, faults)
    for change, bases in chain.items():
        accepts_any = ANY_WORDING in change.based_on
        for field, row in changed_rows(table, change, faults):
            other, theirs = touched.get(row.key, (change, row))
            follows = other in bases or (accepts_any and starts[other] < starts[change])
            if other.amendment != change.amendment and not follows and not other.declares_table:
                faults.append(_conflict(change, row, other, theirs))
            elif not accepts_any and (row.key in rows) == (field == "add_rows"):
                faults.append(_misfit(change, row, row.key in rows))
            elif field == "remove_rows":
                rows.pop(row.key, None)
            elif field == "add_rows" or row.key in rows:
                rows[row.key] = row
            touched[row.key] = change, row
        covers += read_covers(table, change.fields, faults)
        assumed += filter(None, [change.fields.get("assumed")])
    written = WrittenRows(in_order(rows.values()), tuple(merged(covers)), (*table.written.assumed, *assumed))
    faults.extend(uncovered_rows(table, written, "conflict"))
    return attrs.evolve(table, written=written), list(chain)


def _with_bases(changes: Sequence[Change], faults: Faults) -> dict[Change, set[Change]]:
    """Each change with all that it builds on, and after them."""
    chain: dict[Change, set[Change]] = {}
    pending = sorted(changes, key=lambda own: not own.declares_table)

    def named(change: Change, among: Sequence[Change]) -> list[Change]:
        return [own for own in among if own.wording in change.based_on and own.amendment != change.amendment]

    while pending:
        change = next((own for own in pending if not named(own, pending)), pending[0])
        pending.remove(change)
        if not {BASELINE, ANY_WORDING, *(own.wording for own in chain)} & set(change.based_on):
            message = (
                f"{change.amendment} changes {change.target} as worded by {' or '.join(change.based_on)}, "
                "and that wording is not in force"
            )
            hint = "Start the change when that wording does, or redraft it against the rows in force."
            faults.add("conflict", message, change.target, hint)
        chain[change] = {base for own in named(change, list(chain)) for base in (own, *chain[own])}
    return chain


def _conflict(change: Change, row: Row, other: Change, theirs: Row) -> Diagnostic:
    message = f"{other.amendment} and {change.amendment} both change the row of {change.target} for {row.label}"
    hint = f"Redraft one to build on the other and say so (based_on: {other.wording}), or end or supersede one."
    return Diagnostic("conflict", message, row.place, hint, related=((str(other.amendment), theirs.place),))


def _misfit(change: Change, row: Row, exists: bool) -> Diagnostic:
    if exists:
        message = f"{change.amendment} adds a row for {row.label}, which {change.target} already has"
        return Diagnostic("conflict", message, row.place, "To replace the row, put it under change_rows.")
    message = f"{change.amendment} changes the row for {row.label}, which {change.target} does not have"
    return Diagnostic("conflict", message, row.place, "Check its keys. A new row goes under add_rows.")
