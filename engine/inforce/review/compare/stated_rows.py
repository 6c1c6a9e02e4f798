"""Parses the rows that a sheet states for one output, keyed as the run's result is or by fewer of its keys."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import polars as pl

from inforce.calendar import Calendar, time_columns, within_period
from inforce.diagnostics import Diagnostic, InforceError, Place, counted, listing, refusal
from inforce.execute.arithmetic import Scaled
from inforce.execute.scope import VALUE, Tabulated
from inforce.review.compare.statement_columns import HOURS, TIMES, UNIT, cells_of
from inforce.review.compare.statement_sheet import Part, StatementSheet
from inforce.review.compare.unread_keys import unread_keys
from inforce.rulebook.vocabulary import Column, Table
from inforce.runs.differences import summed_to
from inforce.runs.results import joined, presented
from inforce.runs.times import period_texts
from inforce.tables import file_mapping, rows
from inforce.tables.cells.dates import day_readings, month_readings
from inforce.tables.checks.integrity import keys_are_not_repeated
from inforce.tables.file_mapping import ADD_UP, NUMBER
from inforce.tables.findings import ROW, Findings, shown
from inforce.tables.formats.headed_grid import LINE
from inforce.tables.mapping import fields
from inforce.tables.mapping.fields import Field
from inforce.tables.parse import SheetParser
from inforce.tables.units.labels import UNIT_COLUMN


@attrs.frozen(eq=False)
class StatedRows:
    # Keys and `value`, as text.
    frame: pl.DataFrame
    place: Place
    is_summary: bool
    # The columns that were read, and those of them that the rows were added up over.
    read: Sequence[Field]
    added_over: Sequence[str]
    warnings: Sequence[Diagnostic]
    # Of rows for days that the run does not cover.
    outside: Sequence[Diagnostic]
    # How many of the result's intervals a row covers. It is keyed by the first of them.
    intervals: int


def stated_rows(sheet: StatementSheet, part: Part) -> StatedRows:
    outputs, name = sheet.outputs, part.output
    table, read = _table_as_stated(sheet, part)
    ours = outputs.result(name).columns[:-2]
    stated = [*(key.heading for key in table.keys), *time_columns(table.grain)]
    keys = [key for key in ours if key in stated or (key == "period" and "date" in stated)]
    keys += ["period"] if table.grain == "period" and "date" in ours and "period" not in keys else []
    absent, finer = [key for key in ours if key not in keys], [key for key in stated if key not in keys]
    # A column that is added up over is as good as unread, unless the mapping says so.
    doubtful = [
        own
        for own in sheet.found.fields
        if not own.is_mapped and own.name.isdigit() and own.meaning in ("", ADD_UP, *TIMES)
        if own.meaning == ADD_UP or own not in read.values()
    ]
    doubtful += [own for heading, own in read.items() if heading in finer and own.meaning in outputs.keys]
    if faults := list(
        unread_keys([own for own in doubtful if not own.is_mapped], part.rows, absent, outputs, sheet.place)
    ):
        raise InforceError(*faults)
    minutes = table.time.minutes if table.time and "interval" in keys else None
    intervals = minutes // outputs.calendar.interval_minutes if minutes else 1
    if intervals > 1 and name not in outputs.amounts:
        message = f"{name} cannot be added up, so it cannot be compared with rows of {minutes} minutes"
        raise refusal("column", message, sheet.place, "Give a row for each interval.")
    if (absent or finer) and name not in outputs.amounts:
        hint = f"Give it the columns {listing(outputs.tables[name].headings)}."
        raise refusal("column", f"{name} cannot be added up, so the table needs all of its keys", sheet.place, hint)
    try:
        frame, warnings, outside = _parsed(sheet, part, table, read)
    except InforceError as error:
        raise InforceError(*(_naming_unread(own, absent, sheet) for own in error.diagnostics)) from None
    frame = added_up(frame, keys, outputs.calendar) if finer else frame.select(*keys, "value")
    return StatedRows(frame, sheet.place, sheet.is_summary, list(read.values()), finer, warnings, outside, intervals)


def added_up(frame: pl.DataFrame, keys: Sequence[str], calendar: Calendar) -> pl.DataFrame:
    if "period" in keys and "date" in frame.columns:
        of_date = period_texts(pl.col("date").cast(pl.String), calendar.periods)
        frame = frame.with_columns(period=pl.coalesce(of_date, "period") if "period" in frame.columns else of_date)
    return summed_to(frame, keys)


def in_longer_rows(frame: pl.DataFrame, keys: Sequence[str], intervals: int) -> pl.DataFrame:
    """Added up to rows of some intervals, each keyed by its first."""
    first = (pl.col("interval").cast(pl.String).cast(pl.Int32) - 1) // intervals * intervals + 1
    return summed_to(frame.with_columns(first.cast(pl.String).cast(frame.schema["interval"])), keys)


def _table_as_stated(sheet: StatementSheet, part: Part) -> tuple[Table, dict[str, Field]]:
    """With the column to read for each heading. A key that is blank for this output is not among them."""
    outputs, own = sheet.outputs, sheet.outputs.tables[part.output]
    filled = [field for field in sheet.found.fields if part.rows.is_empty() or cells_of(field, part.rows)]
    table, read = _with_time(own, [field for field in filled if field.meaning not in outputs.keys], part, sheet)
    given = {field.meaning: field for field in filled}
    keys = [key for key in own.keys if key.heading in given]
    read |= {key.heading: given[key.heading] for key in keys}
    for field in filled if part.output in outputs.amounts else ():
        if field.meaning == ADD_UP or (field.meaning in outputs.keys and field not in read.values()):
            heading = shown(field.heading)
            keys.append(Column(heading, "text", heading))
            read[heading] = field
    amount = part.amount.heading if part.amount.heading not in read else "value"
    read[amount] = part.amount
    if UNIT in given and UNIT not in outputs.keys:
        read[UNIT_COLUMN + ("unit" if not given[UNIT].name.isdigit() else given[UNIT].heading)] = given[UNIT]
    return attrs.evolve(table, keys=tuple(keys), columns=(attrs.evolve(own.columns[0], heading=amount),)), read


def _with_time(
    table: Table, filled: Sequence[Field], part: Part, sheet: StatementSheet
) -> tuple[Table, dict[str, Field]]:
    calendar, is_amount = sheet.outputs.calendar, part.output in sheet.outputs.amounts
    # An operator may write hour 0 or interval 0 for a charge that has none.
    given = {
        own.meaning: own
        for own in filled
        if own.meaning in TIMES and (own.meaning in time_columns(table.grain) or cells_of(own, part.rows) != {"0"})
    }
    hour = next((own for own in HOURS if own in given), None)
    if file_mapping.TIME in given and not (hour and "date" in given) and table.grain:
        stamp = given[file_mapping.TIME]
        time = fields.time_columns([stamp], calendar)
        assert time
        minutes = time.minutes or calendar.interval_minutes
        grain = "hour" if time.minutes == 60 else "interval" if time.minutes else table.grain
        time = attrs.evolve(time, minutes=minutes if grain == "interval" else None)
        return attrs.evolve(table, grain=grain, time=time), {file_mapping.TIME: stamp}
    if (hour or "interval" in given) and not ("date" in given and hour):
        lacking = "date" if "date" not in given else "hour"
        hint = "Add one, or give it among a mapping's constants."
        raise refusal("column", f"there is no column '{lacking}'", sheet.place, hint)
    if hour:
        by_interval = hour != NUMBER and "interval" in given
        is_counted = hour == NUMBER and calendar.intervals_per_hour > 1 and given[hour].mapping.minutes != 60
        if is_counted and table.grain == "hour" and _may_count_hours(given[hour], part.rows):
            message = f"the column {shown(given[hour].heading)} could count the day's hours or its intervals"
            raise refusal("column", message, sheet.place, f"Map it to hour or to {NUMBER}.")
        grain = "interval" if by_interval or is_counted else "hour"
        time = fields.time_columns([given[hour]], calendar)
        read = {own: given[own] for own in ("date", hour, *["interval"] * by_interval)}
        return attrs.evolve(table, grain=grain, time=time), read
    if "date" in given:
        cells = cells_of(given["date"], part.rows)
        are_months = bool(cells) and all(month_readings(own) and not day_readings(own) for own in cells)
        grain = "period" if are_months or (table.grain == "period" and not is_amount) else "date"
        if grain == "period" or table.grain != "period" or "period" not in given:
            return attrs.evolve(table, grain=grain), {grain: given["date"]}
    return attrs.evolve(table, grain="period" if "period" in given else None), {
        own: given[own] for own in ("period",) if own in given
    }


def _may_count_hours(field: Field, rows: pl.DataFrame) -> bool:
    return not field.is_mapped and all(len(own) < 3 and own.zfill(2) <= "25" for own in cells_of(field, rows))


def _parsed(
    sheet: StatementSheet, part: Part, table: Table, read: dict[str, Field]
) -> tuple[pl.DataFrame, list[Diagnostic], list[Diagnostic]]:
    calendar, span = sheet.outputs.calendar, sheet.outputs.run.request.span
    extra = [read[key.heading].name for key in table.keys if key.heading not in sheet.outputs.keys]
    cells = part.rows.with_columns(pl.col(extra).replace("", "(blank)"))
    cells = cells.with_columns(
        pl.col(own.name).str.replace(r"(?i)^HE ?", "") for own in read.values() if own.meaning in HOURS
    )
    opened, layout = (
        sheet.found.sheet(cells, read, sheet.outputs.units),
        rows.Layout(table, calendar, frozenset(), sheet.outputs.units),
    )
    parser = SheetParser(opened, 0, layout, {}, sheet.conventions, alone=True)
    findings, value = Findings(lambda _, row, heading: opened.place(row, heading)), layout.stored_name(table.columns[0])
    periods, frames, taken = calendar.periods.numbers(span), [], set[int]()
    for period in periods if table.grain else periods[:1]:
        found = parser.parse(period, findings)
        keys_are_not_repeated(found.frame, layout, findings)
        findings.raise_errors()
        frame = found.frame.rename({value: VALUE})
        # A longer row was repeated whole in each of its intervals.
        frame = frame.filter(pl.col(rows.TIME) % parser.parts == 0) if parser.parts > 1 else frame
        if table.grain and within_period(table.grain):
            slots = calendar.slots(span, table.grain)
            frame = frame.filter(pl.col(rows.TIME).is_between(slots.start, slots.stop - 1))
        elif table.grain:
            frame = frame.filter(pl.col(rows.TIME) == period).drop(rows.TIME)
        taken.update(frame[ROW])
        form = Scaled(pl.col(VALUE), found.denominators[value], rows.largest(frame[VALUE]))
        tabulated = Tabulated(frame, table.dimensions, table.grain, {VALUE: form})
        frames.append(presented(tabulated, table.keys, period, 0, calendar).with_columns(version=pl.lit("")))
    outside = []
    if left := [line for row, line in enumerate(part.rows[LINE]) if row not in taken]:
        message = f"not compared: {counted(len(left), 'row')} stated for {table.name} outside {span}"
        place = Place(sheet.place.file, left[0])
        outside.append(Diagnostic("no-rows", message, place, "Settle those days too.", severity="warning"))
    return joined(frames).drop("version").select(pl.all().cast(pl.String)), findings.warnings, outside


def _naming_unread(fault: Diagnostic, absent: Sequence[str], sheet: StatementSheet) -> Diagnostic:
    """Rows seem to repeat when what tells them apart is under a heading that is not read."""
    if fault.code != "repeated-row" or not sheet.unread:
        return fault
    unread = listing([shown(own.heading) for own in sheet.unread], "or")
    meanings = listing([*absent, f"'{ADD_UP}'"], "or")
    return attrs.evolve(fault, hint=f"If {unread} tells these rows apart, map it to {meanings}. {fault.hint}")
