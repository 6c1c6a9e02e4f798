"""Converts a column of numbers exactly from the units that its file states, or refuses it and names both units."""

from __future__ import annotations

import math
from fractions import Fraction

import attrs
import polars as pl

from inforce.decimals import format_number
from inforce.diagnostics import Diagnostic, Place
from inforce.rulebook.vocabulary import Column
from inforce.tables.cells.stated_units import Stated, StatedByRow, StatedUnits, unit_cells
from inforce.tables.findings import ROW, SHOWN, Findings, shown
from inforce.tables.rows import integer_type, largest
from inforce.tables.units.labels import UNIT_COLUMN
from inforce.tables.units.spellings import factor, foreign_signs

_PERCENT = r"([0-9.,])\s*%(\)?\s*)$"


class Conversion:
    """Of one column, in the rows that are being read."""

    def __init__(self, stated: StatedUnits, column: Column, rows: pl.Series, findings: Findings) -> None:
        self.stated, self.sheet, self.column, self.rows, self.findings = stated, stated.sheet, column, rows, findings
        # Each factor with the rows that take it, and the first statement of it. The others stay as they are.
        self._factors: dict[Fraction, tuple[pl.Series, Stated]] = {}
        self._all = rows.is_not_null()
        self._percentages = ~self._all

    def prepare(self, texts: pl.Series | None, numerators: pl.Series) -> pl.Series | None:
        """Settles each row's unit. `texts` are the cells, if some were not plain; they come back without any %."""
        if self.column not in self.stated.whole or self.rows.is_empty():
            return texts
        for own in self.stated.whole[self.column]:
            self._take(own, self._all)
        filled = numerators.is_not_null() if texts is None else texts.str.contains("[0-9]").fill_null(False)
        for by_row in self.stated.by_row[self.column]:
            self._take_by_row(by_row, filled)
        if texts is None:
            return None
        written = [own.unit for own in self.stated.whole[self.column]]
        written += [unit for own in self.stated.by_row[self.column] for unit in own.units.values()]
        for sign in sorted(set.intersection(*(set(foreign_signs(own)) for own in written or [self.column.unit]))):
            if (signed := texts.str.contains(sign, literal=True).fill_null(False)).any():
                self._take_sign(sign, signed, written[0] if written else self.column.unit)
                # So that the cell is not refused a second time, as no number.
                texts = texts.str.replace(sign, "", literal=True)
        self._percentages = texts.str.contains(_PERCENT).fill_null(False)
        if self._percentages.any():
            self._take(Stated("%", "the cell", self._place(self._percentages)), self._percentages)
        return texts.str.replace(_PERCENT, "${1}${2}")

    @property
    def as_written(self) -> Column:
        """A larger unit needs more decimals to say as much as the column's own."""
        most = max(self._factors, default=Fraction(1))
        if most <= 1 or self.column.decimals is None:
            return self.column
        return attrs.evolve(self.column, decimals=self.column.decimals + len(str(math.ceil(most) - 1)))

    def applied(self, numerators: pl.Series, denominator: int) -> tuple[pl.Series, int]:
        if self._factors.keys() <= {1}:
            return numerators, denominator
        common = math.lcm(*(own.denominator for own in self._factors))
        bound = (largest(numerators) + 1) * int(max(Fraction(1), *self._factors) * common)
        if bound >= 2**126:
            raise OverflowError(self.column.name)
        dtype = integer_type(bound)
        multiplier = pl.lit(common, dtype)
        for own, (rows, stated) in self._factors.items():
            multiplier = pl.when(rows).then(pl.lit(int(own * common), dtype)).otherwise(multiplier)
            if own != 1 and (bare := rows & ~self._percentages).any():
                self._report(stated, own, numerators.filter(bare), denominator)
        return numerators.cast(dtype) * pl.select(multiplier).to_series(), denominator * common

    def for_key(self, numerators: pl.Series, denominator: int) -> tuple[pl.Series, int]:
        """Keys are matched between tables, so a converted one may have no more decimals than its dimension."""
        excess = denominator // math.gcd(denominator, 10 ** (self.column.decimals or 0))
        if excess > 1 and (inexact := (numerators % excess != 0).fill_null(False)).any():
            message = f"in {self.column.unit}, {self.column.heading} has more than {self.column.decimals} decimals"
            self._error(message, self._place(inexact), f"Write it in {self.column.unit}.")
        return numerators // excess, denominator // excess

    def _take_by_row(self, by_row: StatedByRow, filled: pl.Series) -> None:
        rows, heading = self.rows, by_row.heading
        between = self.sheet.frame.filter(pl.col(ROW).is_between(rows[0], rows[-1]))
        cells = self.sheet.collect(between.select(unit_cells(heading))).to_series().gather(rows - rows[0])
        source = f"the column {shown(heading.removeprefix(UNIT_COLUMN))}"
        for text in cells.filter(filled).unique(maintain_order=True):
            if len(self.findings.errors) > 4 * SHOWN:
                break
            own = (cells == text) & filled
            if text in by_row.units:
                self._take(Stated(by_row.units[text], source, self._place(own, heading)), own)
            elif not text and self._needs_a_unit(by_row):
                message = f"{source} has a blank for {self.column.heading}, and some rows state another unit"
                self._error(message, self._place(own, heading), "Give every row its unit.")

    def _take_sign(self, sign: str, rows: pl.Series, written: str) -> None:
        """`£0.03` in a column of pence is three pence, unless the file also says that it is in pence."""
        unit = sign + "".join(written.partition("/")[1:])
        if factor(unit, self.column.unit, self.stated.units):
            self._take(Stated(unit, "the cell", self._place(rows)), rows)
        else:
            self._refuse(Stated(sign, "the cell", self._place(rows)))

    def _needs_a_unit(self, by_row: StatedByRow) -> bool:
        factors = (factor(unit, self.column.unit, self.stated.units) for unit in by_row.units.values())
        return not self.stated.whole[self.column] and any(own != 1 for own in factors)

    def _take(self, stated: Stated, rows: pl.Series) -> None:
        found = factor(stated.unit, self.column.unit, self.stated.units)
        if found is None:
            self._refuse(stated)
            return
        for other, (taken, first) in self._factors.items():
            if other != found and (taken & rows).any():
                message = f"{self.column.heading} is in {first.unit} by {first.source}"
                message += f", but in {stated.unit} by {stated.source}"
                self._error(message, stated.place, "Keep the unit that is right, and remove the other.")
                return
        taken, first = self._factors.get(found, (rows, stated))
        self._factors[found] = taken | rows, first

    def _report(self, stated: Stated, by: Fraction, numerators: pl.Series, denominator: int) -> None:
        heading, unit = self.column.heading, self.column.unit
        if (
            stated.unit == "%"
            and self.sheet.letters
            and ((numerators != 0) & (numerators <= denominator) & (numerators >= -denominator)).any()
        ):
            message = f"{heading} is in % by {stated.source}, but a spreadsheet stores a cell that shows 5% as 0.05"
            self._error(message, stated.place, "Write fractions, such as 0.05, and do not state the unit.")
            return
        target = "a plain number" if unit == "1" else unit
        message = f"{heading} is in {stated.unit} by {stated.source}, and was converted to {target}"
        hint = f"Each value was multiplied by {format_number(by)}, exactly. To avoid that, give it as {target}."
        # Naming no line keeps it to one warning for a file of many periods.
        self.findings.warnings.append(
            Diagnostic("converted", message, self.sheet.input.place, hint, severity="warning")
        )

    def _refuse(self, stated: Stated) -> None:
        unit = self.column.unit
        message = f"{self.column.heading} is in {shown(stated.unit)} by {stated.source}, but the rulebook needs "
        message += "a plain number" if unit == "1" else unit
        hint = "Convert the numbers. If the two units have a fixed ratio, the rulebook's 'units' can give it instead."
        self._error(f"{message} and does not relate the two units", stated.place, hint)

    def _error(self, message: str, place: Place, hint: str) -> None:
        if (error := Diagnostic("unit", message, place, hint)) not in self.findings.errors:
            self.findings.errors.append(error)

    def _place(self, rows: pl.Series, heading: str = "") -> Place:
        return self.sheet.place(self.rows[rows.arg_true()[0]], heading or self.column.heading)
