"""Writes a table in the rules out into a draft, and turns the edited rows into a change of just those that differ."""

from __future__ import annotations

from datetime import date
from typing import Any

from inforce.calendar import ONE_DAY
from inforce.rulebook.load.csv_text import as_csv
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.table_rows import changed_rows, read_covers, read_rows
from inforce.rulebook.model import BASELINE
from inforce.rulebook.source import Block
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.vocabulary import Table
from inforce.rulebook.written_rows import Row


def table_fields(table: Table) -> dict[str, Any]:
    assert table.written
    covers = {"covers": f"{days[-1].first}..{days[-1].last}"} if (days := table.written.covers) else {}
    return {**covers, "rows": as_csv([table.headings, *(row.cells for row in table.written.rows)])}


def row_changes(table: Table, edited: Block, timeline: Timeline, day: date, faults: Faults) -> dict[str, Any]:
    """The fields of the change. Empty if the edits alter nothing."""
    assert table.written
    old = {row.key: row for row in table.written.rows}
    new = {row.key: row for row in read_rows(table, edited["rows"], BASELINE, faults)}
    keys = len(table.headings) - len(table.columns)
    groups = {
        "add_rows": [row for key, row in new.items() if key not in old],
        "change_rows": [row for key, row in new.items() if key in old and row.cells[keys:] != old[key].cells[keys:]],
        "remove_rows": [row for key, row in old.items() if key not in new],
    }
    fields: dict[str, Any] = {}
    for span in read_covers(table, edited, faults):
        if (last := table.written.covers[-1:]) and last[0].overlap(span) != last[0]:
            hint = f"Keep all of {last[0].first}..{last[0].last} in it."
            faults.add("schema", f"an amendment can only extend what {table.name} covers", edited["covers"], hint)
        elif last and span != last[0]:
            # Only the new days, so that it claims nothing for those that another amendment brought.
            first = last[0].last + ONE_DAY if span.first == last[0].first else span.first
            fields["covers"] = edited["covers"].reworded(f"{first}..{span.last}")
    for field, rows in groups.items():
        width = keys if field == "remove_rows" else len(table.headings)
        fields |= {field: edited["rows"].reworded(_lines(table, rows, width))} if rows else {}
    fields |= {"assumed": edited["assumed"]} if "assumed" in edited else {}
    changes = [own for own, span in timeline.schedule.changes.items() if day in span and own.target == table.name]
    touched = {row.key for rows in groups.values() for row in rows}
    bases = [own.wording for own in changes if touched & {row.key for _, row in changed_rows(table, own, Faults())}]
    bases = list(dict.fromkeys(bases)) or [BASELINE]
    return {"based_on": bases if len(bases) > 1 else bases[0], **fields} if fields else {}


def _lines(table: Table, rows: list[Row], width: int) -> str:
    return as_csv([table.headings[:width], *(row.cells[:width] for row in rows)])
