"""Opens a mapped file as a sheet of its table."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import polars as pl

from inforce.calendar import time_columns as plain_times
from inforce.diagnostics import Place, refusal, suggestion
from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.checks.stated_zone import with_zone_checked
from inforce.tables.file_mapping import HOUR_ENDING, IGNORE, NUMBER, TIME
from inforce.tables.formats.headed_grid import open_grid
from inforce.tables.formats.headings import heading_count, match_headings
from inforce.tables.formats.sheets import Sheet
from inforce.tables.formats.unread_columns import unread_columns
from inforce.tables.input import Input
from inforce.tables.mapping.fields import SKIPPED, Field, column_for, mapped_fields, time_columns
from inforce.tables.mapping.time_of_day import with_dated_times
from inforce.tables.names import folded
from inforce.tables.rows import Layout


def meanings_of(table: Table) -> dict[str, Column]:
    """What a mapping may call the columns of a table: by their names, or by the rulebook's headings."""
    times = [Column(name, name, name) for name in plain_times(None if table.valid else table.grain)]
    if table.grain and not table.valid:
        times += [Column(TIME, "time", TIME)]
    if table.grain in ("hour", "interval") and not table.valid:
        times += [Column(name, "hour", name) for name in (HOUR_ENDING, NUMBER)]
    columns = (*times, *table.keys, *table.columns)
    return {own.heading: own for own in (*table.times, *columns)} | {own.name: own for own in columns}


def mapped_sheet(input: Input, layout: Layout, encoding: str | None) -> tuple[Sheet, Table]:
    """The sheet, and the table as this file gives its time."""
    entry, table, meanings = input.mapping, layout.table, meanings_of(layout.table)
    assert entry
    named = [(own.meaning, own.place) for own in entry.columns if own.meaning != IGNORE]
    named += [(own.across, own.place) for own in entry.columns if own.across]
    for meaning, place in (*named, *((own, entry.place) for own in entry.constants)):
        if meaning not in meanings:
            hint = suggestion(meaning, [*meanings, IGNORE])
            raise refusal("column", f"{table.name} has no column '{meaning}'", place, hint)
    grid = open_grid(input, lambda cell: bool(column_for(cell, entry) or heading_count([cell], table)), encoding)
    kinds = {folded(name): own.kind for name, own in meanings.items()}
    found = mapped_fields(grid, entry, lambda name: kinds.get(folded(name), "text"))
    own_names = {own.name for own in (*table.keys, *table.columns)}
    if own_names.isdisjoint((TIME, "date")) and (dated := with_dated_times(found)) is not found:
        found = attrs.evolve(dated, fields=[own for own in dated.fields if own.meaning != "date"])
    fields = [own for own in found.fields if own.meaning != IGNORE]
    _require_numbers(fields, meanings)
    times = [own for own in fields if own.meaning == TIME and TIME not in own_names]
    if len(times) > 1:
        message = f"both '{times[0].heading}' and '{times[1].heading}' are read as the time"
        raise refusal("column", message, times[1].mapping.place, "Keep the start or the end, and ignore the other.")
    time = time_columns([own for own in fields if own.meaning not in own_names], layout.calendar)
    for own in (own for own in fields if table.grain != "interval" and own.mapping.minutes not in (None, 60)):
        message = f"{table.name} is not by interval, so a row cannot cover {own.mapping.minutes} minutes"
        hint = f"Add the rows up to one for each {table.grain}, or key the table by interval."
        raise refusal("schema", message, own.mapping.place, hint)
    table = attrs.evolve(table, time=time) if time else table
    headings = [meanings[own.meaning].heading if own.meaning else own.heading for own in fields]
    matched = match_headings(headings, table, Place(input.place.file, grid.top), ())
    for own in (own for at, own in enumerate(fields) if own.meaning and at not in matched.values()):
        message = f"'{own.heading}' cannot be read as {own.meaning}, since other columns give the time"
        raise refusal("column", message, own.mapping.place, "Give the time in one way, and ignore the other columns.")
    read = {heading: fields[at] for heading, at in matched.items()}
    sheet = found.sheet(found.rows.filter(~pl.col(SKIPPED)), read, layout.units)
    warnings = (*unread_columns(input, table, headings, matched, grid.top), *found.warnings)
    sheet = attrs.evolve(sheet, warnings=warnings, may_have_totals=True)
    return with_zone_checked(sheet, table, layout.calendar, times[0].heading if times else ""), table


def _require_numbers(fields: Sequence[Field], meanings: dict[str, Column]) -> None:
    for own in fields:
        if (own.mapping.unit or own.mapping.opposite) and meanings[own.meaning].kind != "number":
            message = f"{own.meaning} is not a number, so it has no unit or sign"
            raise refusal("schema", message, own.mapping.place, "Take that out.")
