"""Names the columns of a file that are not read, and points out any that may be an optional column misnamed."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Mapping, Sequence

from inforce.diagnostics import Diagnostic, Place, listing
from inforce.rulebook.vocabulary import Table
from inforce.tables.findings import shown
from inforce.tables.formats.partitions import partition_values
from inforce.tables.input import Input
from inforce.tables.names import folded


def unread_columns(
    input: Input, table: Table, headings: Sequence[str | None], matched: Mapping[str, int], line: int = 0
) -> Iterator[Diagnostic]:
    if isinstance(input.content, str):
        return
    place = Place(input.place.file, line)
    unread = [own.strip() for index, own in enumerate(headings) if own and index not in matched.values()]
    unread = [own for own in dict.fromkeys(unread) if own]
    if list(headings[-2:]) == ["value", "version"]:
        # A run's own results, whose version and start only describe each row.
        unread = [own for own in unread if own.rstrip("_") not in ("version", "start")]
    for absent in (column.heading for column in table.columns if column.heading not in matched):
        if near := next((own for own in unread if _is_like(folded(own), folded(absent))), None):
            unread.remove(near)
            message = f"the column {shown(near)} is not read, and the optional column '{absent}' is left out"
            yield Diagnostic("column", message, place, f"If they are one, head it {absent}.", severity="warning")
        elif folded(absent) in map(folded, partition_values(input.name)):
            message, hint = f"'{absent}' is in a folder's name, which is read only for Parquet", "Make it a column."
            yield Diagnostic("column", message, place, hint, severity="warning")
    if unread:
        names = listing([shown(own) for own in unread], limit=len(unread))
        message = f"the column {names} is not read" if len(unread) == 1 else f"the columns {names} are not read"
        hint = f"{table.name} has the columns {listing(table.headings, limit=20)}."
        yield Diagnostic("column", message, place, hint, severity="warning")


def _is_like(written: str, heading: str) -> bool:
    shorter, longer = sorted((written, heading), key=len)
    return (len(shorter) > 2 and shorter in longer) or difflib.SequenceMatcher(None, written, heading).ratio() >= 0.7
