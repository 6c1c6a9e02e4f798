"""Compares two versions of a table in the rules. Only the rows that differ are shown."""

from __future__ import annotations

from collections.abc import Iterator

from inforce.calendar import spans_text
from inforce.review.diff.markup import Marked, Piece
from inforce.review.diff.redline import FieldEdit
from inforce.rulebook.outlines import one_line
from inforce.rulebook.vocabulary import Table
from inforce.rulebook.written_rows import Row, RowKey, WrittenRows


def row_edits(old: Table | None, new: Table | None) -> Iterator[FieldEdit]:
    was, now = (own.written if own and own.written else WrittenRows() for own in (old, new))
    yield from _edit("covers", [spans_text(was.covers)], [spans_text(now.covers)])
    before, after = ({row.key: row for row in own.rows} for own in (was, now))
    keys: list[RowKey] = sorted({*before, *after}, key=lambda key: [(isinstance(own, str), own) for own in key])
    for key in keys:
        row = after.get(key) or before[key]
        yield from _edit(f"row {row.label}", _cells(old, before.get(key)), _cells(new, after.get(key)))
    yield from _edit("assumption", [one_line(" ".join(was.assumed))], [one_line(" ".join(now.assumed))])


def _cells(table: Table | None, row: Row | None) -> list[str]:
    if not table or not row:
        return []
    return [f"{heading} {cell or '(blank)'}" for heading, cell in zip(table.headings, row.cells, strict=True)]


def _edit(label: str, before: list[str], after: list[str]) -> Iterator[FieldEdit]:
    """A cell is struck and inserted whole, so that a figure is never read in pieces."""
    if before == after:
        return
    texts = ", ".join(before), ", ".join(after)
    pieces: list[Piece] = []
    for old, new in zip(before, after, strict=True) if len(before) == len(after) else [texts]:
        pieces += [Piece("same", ", ")] if pieces else []
        pieces += [Piece("same", old)] if old == new else [Piece("deleted", old), Piece("inserted", new)]
    yield FieldEdit(label, *texts, Marked(tuple(own for own in pieces if own.text)))
