"""Works out which unit a sheet states for each column of numbers.

A heading, a units row and a column such as `energy unit` speak of one column. A title and a column such as `unit` do
not say which they mean, so they count for the columns that measure the same kind of thing. A title counts only where
nothing nearer speaks.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

import attrs
import polars as pl

from inforce.diagnostics import Diagnostic, Place
from inforce.rulebook.vocabulary import Column, Table
from inforce.tables.findings import ROW, shown
from inforce.tables.formats.sheets import Sheet
from inforce.tables.names import folded
from inforce.tables.units import labels
from inforce.tables.units.spellings import ENERGY, MONEY, POWER, VOLUME, Units, factor, is_unit, kinds

# A column with more different cells than this is no column of units, and the rest are refused unexamined.
_MOST_UNITS = 100
_STATE_IT = "Give the unit in brackets after the heading of {}, or as its 'unit' in a mapping."
# What a units row may have under a column of ids.
_NO_ID = re.compile(r"|units?:?|uom|text|id|name|code|n/a|[(\[].*[)\]]")


@attrs.frozen
class Stated:
    """A unit for a whole column."""

    unit: str
    source: str
    place: Place


@attrs.frozen
class StatedByRow:
    # The column of the sheet's frame, and the unit that each of its cells stands for.
    heading: str
    units: Mapping[str, str]


class StatedUnits:
    def __init__(self, sheet: Sheet, table: Table, units: Units) -> None:
        self.units, self._schema = units, sheet.frame.collect_schema()
        # Without its units row.
        self.sheet = sheet
        self.columns = [column for column in labels.measured(table) if column.heading in self._schema]
        self.whole: dict[Column, list[Stated]] = {column: [] for column in self.columns}
        self.by_row: dict[Column, list[StatedByRow]] = {column: [] for column in self.columns}
        self._read_headings()
        self._read_units_row(table)
        for heading in self._schema:
            if heading.startswith(labels.UNIT_COLUMN):
                self._read_unit_column(heading)
        self._read_titles()
        self._warn_of_doubtful(table)
        self._warn_of_unread_price_units()
        self._warn_of_overruled_titles()

    def _state(self, heading: str, unit: str, source: str, place: Place) -> None:
        sharing = [column for column in self.columns if column.heading == heading]
        # Columns that share a heading may each have a unit of their own.
        is_own = unit in (column.unit for column in sharing) or folded(unit) == folded(sharing[0].unit)
        for column in sharing:
            self.whole[column].append(Stated(column.unit if is_own else unit, source, place))

    def _read_headings(self) -> None:
        for column in self.columns:
            if unit := labels.unit_in_heading(self.sheet.written.get(column.heading, ""), column):
                self._state(column.heading, unit, "its heading", self.sheet.input.place)
            for unit, source in self.sheet.units.get(column.heading, ()):
                self._state(column.heading, unit, source, self.sheet.input.place)

    def _read_units_row(self, table: Table) -> None:
        if not any(self._schema[column.heading] == pl.String for column in self.columns):
            return
        headings = [heading for heading in table.headings if heading in self._schema]
        start = self.sheet.collect(self.sheet.head(3).select(ROW, pl.col(headings).cast(pl.String)))
        row = next((row for row in start.iter_rows(named=True) if any(row[own] for own in headings)), None)
        if row is None:
            return
        cells = {heading: (row[heading] or "").strip() for heading in headings}
        stated = {column.heading: cells[column.heading].strip("()[] -") for column in self.columns}
        ids = [column.heading for column in (*table.keys, *table.columns) if column.kind == "text"]
        if (
            not all(_NO_ID.fullmatch(folded(cells.get(heading, ""))) for heading in ids)
            or not any(is_unit(text, self.units) for text in stated.values())
            or any(re.search("[0-9]", text) and not is_unit(text.strip("()[] "), self.units) for text in cells.values())
        ):
            return
        for heading, unit in stated.items():
            if unit:
                self._state(heading, unit, "the units row", self.sheet.place(row[ROW], heading))
        self.sheet = attrs.evolve(self.sheet, frame=self.sheet.frame.filter(pl.col(ROW) > row[ROW]))

    def _read_unit_column(self, heading: str) -> None:
        distinct = self.sheet.collect(self.sheet.frame.select(unit_cells(heading).unique()))[heading].to_list()
        written = heading.removeprefix(labels.UNIT_COLUMN)
        if labels.may_be_names(written) and not any(is_unit(text, self.units) for text in distinct):
            if first := min(filter(None, distinct), default=""):
                message = f"the column {shown(written)} is not read, since {shown(first)} is no known unit"
                self._warn(message, "If it is a unit, add it to the rulebook's 'units'.")
            return
        named = labels.columns_named(written, self.columns)
        is_currency = bool(re.search("currency|ccy", folded(written)))
        meant: dict[Column, dict[str, str]] = {column: {} for column in named or self.columns}
        for text in sorted(filter(None, distinct))[:_MOST_UNITS]:
            fitting = dict(self._fitting(text, list(meant)))
            if not fitting and not (kinds(text) == (MONEY,) and not named):
                # It fits no column, so it is refused for all that it could have been meant for.
                others = [own for own in meant if (kinds(own.unit)[0] == MONEY if is_currency else own.unit != "1")]
                fitting = {own: text for own in named or others if named or not self.whole[own]}
            for column, unit in fitting.items():
                meant[column][text] = unit
        for column, units in meant.items():
            if units:
                # A cell that went to no column, such as a currency among units of energy, is refused with this one.
                strays = {text: text for text in distinct if text and not any(text in own for own in meant.values())}
                self.by_row[column].append(StatedByRow(heading, units | strays))

    def _read_titles(self) -> None:
        open_columns = [column for column in self.columns if not self.whole[column] and not self.by_row[column]]
        found = [
            (unit, Place(self.sheet.input.place.file, line))
            for line, title in enumerate(self.sheet.titles, 1)
            for unit in labels.units_in_title(title, self.units)
        ]
        for text, place in found:
            for column, unit in self._fitting(text, self.columns):
                if column in open_columns:
                    self.whole[column].append(Stated(unit, "the title", place))
        for text, place in found:
            is_multiple = not is_unit(text, self.units)
            is_stray = not any(self._fitting(text, self.columns))
            for column in open_columns:
                is_slip = is_stray and not self.whole[column] and _may_be_meant_for(text, column.unit)
                if is_slip or (is_multiple and column.unit != "1"):
                    self.whole[column].append(Stated(text.removeprefix("in ").lstrip("("), "the title", place))

    def _warn_of_doubtful(self, table: Table) -> None:
        """The kW of `Demand kW` or `demand_kW.csv` may be the unit or part of a name, so it is only pointed out."""
        source = self.sheet.input
        texts = [("the title", title) for title in self.sheet.titles]
        if not (source.mapping and source.mapping.ignores_titles):
            texts += [("the file's name", source.name.replace("/", " ")), ("the sheet's name", source.sheet or "")]
        has_prices = any(kinds(column.unit)[0] == MONEY for column in self.columns)
        doubts = {
            column: f"{where} has {shown(word)}, but {column.name} is read as {column.unit}"
            for where, text in texts
            for word in labels.possible_units(text, self.units, has_prices)
            # The rulebook chose the name of a table such as usd_rates.
            if word.lower() not in table.name.lower().split("_")
            for column, unit in self._fitting(word, self.columns)
            if not self.whole[column] and not self.by_row[column] and factor(unit, column.unit, self.units) != 1
        }
        for column, message in doubts.items():
            self._warn(message, _STATE_IT.format(column.name))

    def _warn_of_unread_price_units(self) -> None:
        """No list has every language's words for a cent or for "per", but the unit of energy beside them is known."""
        words = [word for title in self.sheet.titles for word in labels.energy_in_title(title)]
        read = {column for word in words for column, _ in self._fitting(word, self.columns)}
        for word in (own for own in words if not any(self._fitting(own, self.columns))):
            for column in (own for own in self.columns if kinds(own.unit) == (MONEY, ENERGY) and own not in read):
                stated = self.whole[column]
                # A currency alone, as a title gives it, leaves open what it is paid for.
                if all(own.source == "the title" for own in stated) and not self.by_row[column]:
                    unit = stated[0].unit if stated else column.unit
                    message = f"the title has {shown(word)}, but {column.name} is read as {unit}"
                    self._warn(message, _STATE_IT.format(column.name))

    def _warn_of_overruled_titles(self) -> None:
        """A mapping outlives the file that it was written for, whose sender may since have changed the unit."""
        for text in (own for title in self.sheet.titles for own in labels.units_in_title(title, self.units)):
            fitting = [
                (column, unit, own) for column, unit in self._fitting(text, self.columns) for own in self.whole[column]
            ]
            if kinds(text) == (MONEY,) or any(factor(unit, own.unit, self.units) == 1 for _, unit, own in fitting):
                continue
            for column, _, own in fitting:
                if own.source == "the mapping":
                    message = f"the title has {shown(text)}, but {column.name} is read as {own.unit} by the mapping"
                    self._warn(message, "Correct the mapping's 'unit', or add 'titles: ignore' if it is right.")

    def _warn(self, message: str, hint: str) -> None:
        warning = Diagnostic("column", message, self.sheet.input.place, hint, severity="warning")
        self.sheet = attrs.evolve(self.sheet, warnings=(*self.sheet.warnings, warning))

    def _fitting(self, text: str, columns: Sequence[Column]) -> Iterator[tuple[Column, str]]:
        """The columns that a unit is about, each with the whole unit that it then has."""
        own = kinds(text)
        alike = [
            column
            for column in columns
            if factor(text, column.unit, self.units) or (all(own) and own == kinds(column.unit))
        ]
        # A plain number may be a count, so a percentage is not taken for one of several.
        yield from ((column, text) for column in alike if own != ("share",) or len(alike) == 1)
        for column in (column for column in columns if column not in alike):
            below = column.unit.partition("/")[2]
            if below and own == kinds(column.unit)[:1] == (MONEY,):
                yield column, f"{text}/{below}"
            elif below and not alike and factor(text, below, self.units) == 1:
                yield column, column.unit


def _may_be_meant_for(text: str, unit: str) -> bool:
    """For a title's unit that fits no column. All but these common slips are about something else."""
    stated, wanted = kinds(text), kinds(unit)
    if stated == (MONEY, None):
        return len(wanted) == 2 and wanted[0] == MONEY
    if stated == (VOLUME,):
        return wanted == (ENERGY,)
    return {stated, wanted} <= {(ENERGY,), (POWER,)}


def unit_cells(heading: str) -> pl.Expr:
    return pl.col(heading).cast(pl.String).str.strip_chars().fill_null("")
