"""Turns calculated values into result tables with readable keys and exact decimals, and writes them as CSV."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path

import attrs
import polars as pl

from inforce.calendar import Calendar, within_period
from inforce.decimals import decimal_places, format_number
from inforce.execute import arithmetic
from inforce.execute.arithmetic import Plain, Scaled, Value
from inforce.execute.scope import VALUE, Tabulated
from inforce.rulebook.vocabulary import Column
from inforce.runs.parts import Part
from inforce.runs.times import time_parts
from inforce.tables.cells.ids_and_times import FORMULA_START
from inforce.tables.distinct import distinct_ids

_MAX_PLACES, _SLICE = 18, 250_000


@attrs.frozen(eq=False)
class Result:
    name: str
    description: str
    unit: str
    # amount, figure, or None for a variable that was asked for by name.
    output: str | None
    # One for each period and version, in order.
    parts: Sequence[Part]
    # The section that declares it, by version.
    sections: dict[str, str]

    @cached_property
    def schema(self) -> pl.Schema:
        """Keys, `value` and `version`. A value is a Decimal, or text where some has no exact decimal, such as 1/3."""
        return _common_schema(self.parts)

    def frames(self) -> Iterator[pl.DataFrame]:
        """The parts, one at a time, each with the columns of the whole."""
        return (_conformed(part.load(), self.schema) for part in self.parts)

    @cached_property
    def frame(self) -> pl.DataFrame:
        return pl.concat(self.frames())

    @property
    def keys(self) -> list[str]:
        return self.schema.names()[:-2]

    @property
    def height(self) -> int:
        return sum(part.height for part in self.parts)

    @cached_property
    def total(self) -> Fraction | None:
        if self.output != "amount":
            return None
        return sum((exact_sum(frame["value"]) for frame in self.frames()), Fraction(0))

    def by_day(self, party: str) -> Result:
        """Added up over every key but the party and the day or period, which leaves few rows of even a long run."""
        keys = [name for name in self.keys if name in (party, "date", "period")]
        frames = (frame[[*keys, "value", "version"]] for frame in self.frames())
        if self.schema["value"] != pl.String:
            frames = (frame.group_by(*keys, "version").agg(pl.col("value").sum()) for frame in frames)
        return attrs.evolve(self, parts=[Part(frame) for frame in frames])


def presented(rows: Tabulated, keys: Sequence[Column], period: int, places: int, calendar: Calendar) -> pl.DataFrame:
    frame = rows.frame.sort(rows.keys) if rows.keys else rows.frame
    columns: dict[str, pl.Expr | pl.Series] = {}
    for key in keys:
        cells = frame[key.name]
        heading = key.name if sum(other.heading == key.heading for other in keys) > 1 else key.heading
        columns[heading] = _decimals(cells, key.decimals or 0) if key.kind == "number" else cells
    if rows.grain == "period":
        columns["period"] = pl.lit(calendar.periods.text(period), pl.Categorical)
    elif rows.grain and within_period(rows.grain):
        columns |= time_parts(rows.grain, calendar)
    columns["value"] = value_column(frame[VALUE], rows.values[VALUE], places)
    return frame.with_columns(**columns).select(*columns)


def value_column(numerators: pl.Series, form: Value, places: int) -> pl.Series:
    """With the fewest decimals that are exact, and at least `places`."""
    if isinstance(form, Plain):
        return numerators
    if isinstance(form, Scaled):
        for digits in range(min(places, _MAX_PLACES), _MAX_PLACES + 1):
            factor = Fraction(10**digits, form.denominator)
            if max(form.bound, 1) * factor.numerator >= 10**36:
                break
            wide = (
                numerators.cast(pl.Int128)
                if max(form.bound * factor.numerator, factor.denominator) >= 2**63
                else numerators.cast(pl.Int64)
            )
            by, times = (
                pl.Series([n], dtype=wide.dtype) for n in (factor.denominator, factor.numerator * (form.bound > 0))
            )
            if factor.denominator == 1 or ((wide % by) == 0).all():
                return _decimals(wide // by * times, digits)
    distinct = numerators.unique()
    texts = pl.Series([format_number(number, places) for number in arithmetic.cells(distinct, form)], dtype=pl.String)
    return numerators.cast(pl.String).replace_strict(distinct.cast(pl.String), texts, return_dtype=pl.String)


def joined(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Parts of one result, whose values may differ in decimals and whose keys may differ between versions."""
    schema = _common_schema([Part(frame) for frame in frames])
    return pl.concat(_conformed(frame, schema) for frame in frames)


def _common_schema(parts: Sequence[Part]) -> pl.Schema:
    types = [part.schema["value"] for part in parts]
    common: pl.DataType = types[0] if len(set(types)) == 1 else pl.String()
    if all(isinstance(dtype, pl.Decimal) for dtype in types):
        common = pl.Decimal(38, max(dtype.scale for dtype in types if isinstance(dtype, pl.Decimal)))
        widened = (part.load()["value"].cast(common, strict=False) for part in parts if part.schema["value"] != common)
        if any(part.has_blanks for part in parts) or any(values.has_nulls() for values in widened):
            common = pl.String()
    columns = {name: dtype for part in parts for name, dtype in part.schema.items()}
    keys = {name: dtype for name, dtype in columns.items() if name not in ("value", "version")}
    return pl.Schema({**keys, "value": common, "version": columns["version"]})


def _conformed(frame: pl.DataFrame, schema: pl.Schema) -> pl.DataFrame:
    absent = (pl.lit(None, dtype).alias(name) for name, dtype in schema.items() if name not in frame.columns)
    return frame.with_columns(pl.col("value").cast(schema["value"]), *absent)[schema.names()]


def exact_sum(values: pl.Series) -> Fraction:
    if isinstance(values.dtype, pl.Decimal):
        numerators = values.to_physical()
        if numerators.abs().cast(pl.Float64).sum() < 1e37:  # Only a guard against overflow; the sum is in integers.
            return Fraction(int(numerators.sum()), 10**values.dtype.scale)
    return sum(map(Fraction, values), Fraction(0))


def places_of(step: Fraction | None) -> int:
    return (decimal_places(step.denominator) or 0) if step else 0


def write_csv(frames: Iterable[pl.DataFrame], path: Path) -> None:
    """In slices, so that years of results are never held as text."""
    with path.open("wb") as file:
        for frame in frames:
            for start in range(0, max(frame.height, 1), _SLICE):
                file.write(csv_text(frame.slice(start, _SLICE), headings=not file.tell()).encode())


def csv_text(frame: pl.DataFrame, numbers: Sequence[str] = ("value",), headings: bool = True) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front, which reading takes off."""
    guarded = []
    for column in frame.select(pl.col(pl.String, pl.Categorical)).drop(numbers, strict=False):
        if distinct_ids(column).cast(pl.String).str.contains(f"^{FORMULA_START}").any():
            guarded.append(column.cast(pl.String).str.replace(f"^({FORMULA_START})", "'$1"))
    return frame.with_columns(guarded).write_csv(include_header=headings)


def _decimals(numerators: pl.Series, places: int) -> pl.Series:
    # Polars gives a product the wider of its operands' scales, which here loses nothing.
    unit = pl.Series([format_number(Fraction(1, 10**places))]).cast(pl.Decimal(38, places))
    return numerators.cast(pl.Decimal(38, 0)) * unit
