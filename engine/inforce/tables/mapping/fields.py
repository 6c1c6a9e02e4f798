"""Applies a mapping to a file's cells: meanings, codes, rows to leave out, columns that run across, and constants."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs
import polars as pl

from inforce.calendar import Calendar
from inforce.calendar.zones import fixed_offset
from inforce.diagnostics import Diagnostic, InforceError, Place, counted, listing, refusal, suggestion
from inforce.rulebook.load.file_forms import unfit_minutes
from inforce.rulebook.vocabulary import TimeColumns
from inforce.tables.file_mapping import HOUR_ENDING, IGNORE, NUMBER, TIME, ColumnMapping, FileMapping, starred
from inforce.tables.findings import ROW, shown
from inforce.tables.formats.headed_grid import LINE, WIDTH, HeadedGrid
from inforce.tables.formats.sheets import Sheet, too_wide
from inforce.tables.formats.split_numbers import split_numbers
from inforce.tables.formats.workbooks import column_letters
from inforce.tables.names import folded
from inforce.tables.units.labels import units_in_any_heading
from inforce.tables.units.spellings import Units

# True in a row that the mapping leaves out.
SKIPPED = "#skipped"
# In a file with more rows, a split number is noticed only where it makes its row too long.
_FEW_ROWS = 5000


@attrs.frozen(eq=False)
class Field:
    """One column of a file, or a constant."""

    # Its name in the frame of rows.
    name: str
    heading: str
    # Its meaning is empty where nothing has said what it is.
    mapping: ColumnMapping
    # Of a workbook's column.
    letters: str = ""
    # Its cell in a row of units.
    units_row: str = ""

    @property
    def meaning(self) -> str:
        return self.mapping.meaning

    @property
    def is_mapped(self) -> bool:
        return self.mapping.place is not None

    def stated_units(self, units: Units) -> Iterator[tuple[str, str]]:
        """Each with its source. The mapping may correct a unit in a heading that it spells out."""
        if self.mapping.unit:
            yield self.mapping.unit, "the mapping"
        elif folded(self.heading) != folded(self.meaning):
            yield from ((unit, "its heading") for unit in units_in_any_heading(self.heading, units))
        if self.units_row:
            yield self.units_row, "the units row"

    def meant(self, meaning: str, marks: str = "") -> Field:
        return attrs.evolve(self, mapping=attrs.evolve(self.mapping, meaning=meaning, marks=marks))


@attrs.frozen(eq=False)
class Fields:
    grid: HeadedGrid
    fields: Sequence[Field]
    # Text, with "" for a blank. Each row also has LINE and SKIPPED.
    rows: pl.DataFrame
    warnings: Sequence[Diagnostic]

    def with_constant(self, meaning: str, text: str, place: Place | None = None) -> Fields:
        field = Field(f"#constant {meaning}", meaning, ColumnMapping(meaning, meaning, place))
        rows = self.rows.with_columns(pl.lit(text, pl.String).alias(field.name))
        return attrs.evolve(self, fields=[*self.fields, field], rows=rows)

    def sheet(self, rows: pl.DataFrame, read: Mapping[str, Field], units: Units) -> Sheet:
        """Some of the rows, with each field that is read under its table's heading."""
        frame = rows.select(pl.col(own.name).replace("", None).alias(heading) for heading, own in read.items())
        lines, entry = rows[LINE], self.grid.input.mapping
        stated = {heading: list(own.stated_units(units)) for heading, own in read.items() if own.meaning}
        return Sheet(
            self.grid.input,
            frame.lazy().with_row_index(ROW),
            int(frame.estimated_size()),
            lambda row: int(lines[row]),
            self.grid.separator,
            {heading: own.letters for heading, own in read.items() if own.letters},
            written={heading: own.heading for heading, own in read.items() if not own.meaning},
            titles=() if entry and entry.ignores_titles else [", ".join(filter(None, own)) for own in self.grid.titles],
            units=stated,
            opposite=frozenset(heading for heading, own in read.items() if own.mapping.opposite),
        )


def column_for(heading: str, entry: FileMapping) -> ColumnMapping | None:
    exact = (own for own in entry.columns if folded(own.heading) == folded(heading))
    across = (own for own in entry.columns if own.across and _across(own, heading))
    return next(exact, None) or next(across, None)


def mapped_fields(grid: HeadedGrid, entry: FileMapping, kind_of: Callable[[str], str]) -> Fields:
    """`kind_of` gives the kind of cell, such as date or number, under a meaning or else a heading."""
    mapped = [column_for(heading, entry) for heading in grid.headings]
    if faults := list(_absent_columns(grid, entry, mapped)):
        raise InforceError(*faults)
    kinds = {at: kind_of(own.meaning if own else grid.headings[at]) for at, own in enumerate(mapped)}
    rows, warnings = grid.rows(kinds)
    fields = []
    for name in (own for own in rows.columns if own not in (LINE, WIDTH)):
        at = int(name)
        heading, own = (grid.headings[at], mapped[at]) if at < len(mapped) else ("", None)
        if heading or (rows[name] != "").any():
            heading = heading or f"column {at + 1}"
            own = own or column_for(heading, entry) or ColumnMapping(heading, "")
            fields.append(Field(name, heading, own, column_letters(at) if grid.marks else ""))
    rows = rows.with_columns(pl.any_horizontal(pl.lit(False), *_skips(fields)).alias(SKIPPED))
    if grid.separator:
        warnings += _check_widths(grid, rows.filter(~pl.col(SKIPPED)), kinds)
        fields = [own for own in fields if int(own.name) < len(grid.headings)]
    if skipped := rows.filter(SKIPPED)[LINE].to_list():
        message = f"the mapping leaves out {counted(len(skipped), 'row')}, starting here"
        warnings.append(Diagnostic("data", message, Place(grid.input.place.file, skipped[0]), severity="warning"))
    rows = rows.with_columns(pl.col(own.name).replace(dict(own.mapping.codes)) for own in fields if own.mapping.codes)
    found = _unpivoted(Fields(grid, fields, rows, warnings))
    for meaning, text in entry.constants.items():
        found = found.with_constant(meaning, text, entry.place)
    return found


def time_columns(fields: Sequence[Field], calendar: Calendar) -> TimeColumns | None:
    """None where the time is given in the plain way."""
    for own in fields:
        if own.mapping.minutes and (words := unfit_minutes(own.mapping.minutes, calendar.interval_minutes)):
            raise refusal("schema", words[0], own.mapping.place, words[1])
        if own.meaning == TIME:
            zone = own.mapping.zone
            if zone and not calendar.clock.zone and fixed_offset(zone) is None:
                message = f"the clocks of {zone} change, but the calendar has no zone"
                raise refusal("schema", message, own.mapping.place, "Name a fixed offset, such as UTC or Etc/GMT+5.")
            return TimeColumns(TIME, own.mapping.marks, zone, minutes=own.mapping.minutes)
        if own.meaning == HOUR_ENDING:
            return TimeColumns(date="date", hour_ending=HOUR_ENDING)
        if own.meaning == NUMBER:
            return TimeColumns(date="date", number=NUMBER, minutes=own.mapping.minutes)
    return None


def _across(column: ColumnMapping, heading: str) -> str:
    found = starred(column.heading).fullmatch(heading)
    text = found[1].strip() if found else ""
    # Otherwise a bare * would take the keys' headings too.
    return text if text.isdigit() or column.across not in ("hour", "interval", HOUR_ENDING, NUMBER) else ""


def _absent_columns(
    grid: HeadedGrid, entry: FileMapping, mapped: Sequence[ColumnMapping | None]
) -> Iterator[Diagnostic]:
    for own in entry.columns:
        is_needed = own.meaning != IGNORE or own.only or own.skip
        if is_needed and own not in mapped and not folded(own.heading).removeprefix("column").isdigit():
            hint = suggestion(own.heading, filter(None, grid.headings), " ").strip()
            hint = f"{hint} It has {listing([shown(own) for own in grid.headings if own], limit=20)}.".strip()
            yield Diagnostic("column", f"{grid.input.place} has no column '{own.heading}'", own.place, hint)


def _skips(fields: Sequence[Field]) -> Iterator[pl.Expr]:
    for own in fields:
        if own.mapping.only:
            yield ~pl.col(own.name).is_in(own.mapping.only)
        if own.mapping.skip:
            yield pl.col(own.name).is_in(own.mapping.skip)


def _check_widths(grid: HeadedGrid, rows: pl.DataFrame, kinds: Mapping[int, str]) -> list[Diagnostic]:
    """A row that is too long may hold 1,234.50 with no quotes."""
    width, names = len(grid.headings), [own for own in rows.columns if own.isdigit()]
    # A line of text under the table, such as a footer, may hold any number of commas.
    has_digits = pl.any_horizontal(pl.col(names).str.contains("^[^A-Za-z]*[0-9][^A-Za-z]*$"))
    beyond = pl.any_horizontal(pl.lit(False), *(pl.col(own) != "" for own in names[width:]))
    if wide := rows.filter(beyond & has_digits)[LINE].head(1).to_list():
        raise too_wide(grid.input, wide[0], grid.separator)
    if grid.separator != "," or rows.height > _FEW_ROWS:
        return []
    body = [(line, list(cells[:count])) for line, count, *cells in rows.select(LINE, WIDTH, *names).iter_rows()]
    numbers = [at for at, kind in kinds.items() if kind == "number"]
    return list(split_numbers(body, width, numbers, grid.input.place.file))


def _unpivoted(found: Fields) -> Fields:
    """A row for each filled cell of the columns that run across."""
    across = [own for own in found.fields if own.mapping.across]
    if not across:
        return found
    mapping = across[0].mapping
    key = Field("#across", mapping.across, ColumnMapping(mapping.across, mapping.across, mapping.place))
    value = Field("#cell", mapping.heading, mapping)
    parts = (
        found.rows.with_columns(
            pl.lit(_across(mapping, own.heading)).alias(key.name), pl.col(own.name).alias(value.name)
        )
        for own in across
    )
    rows = pl.concat(parts).filter(pl.col(value.name) != "").sort(LINE, maintain_order=True)
    return attrs.evolve(found, fields=[*(own for own in found.fields if own not in across), key, value], rows=rows)
