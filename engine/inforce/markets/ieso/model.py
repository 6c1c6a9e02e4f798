"""What a report holds once it is read, and the tables that it goes to."""

from __future__ import annotations

from collections.abc import Collection
from datetime import date
from pathlib import Path

import attrs
import polars as pl

from inforce.calendar import Span, merged, spans_text
from inforce.diagnostics import Diagnostic, Place, counted
from inforce.markets.ieso.zones import ZONES, zone_id
from inforce.tables.findings import FILE, ROW, Findings, shown

# Invented ids, since the public reports name no participant and no metering point.
TRADERS, CONSUMERS, LOAD = "TRADERS", "CONSUMERS", "LOAD"
INTERVALS = 12
WHEN = ("date", "hour", "interval")
# Columns added to each row: the kind of its part, and the report and line that it came from.
KIND, SOURCE = "#kind", "source"


@attrs.frozen
class Target:
    table: str
    keys: tuple[str, ...]
    values: tuple[str, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        return (FILE, ROW, *WHEN, *self.keys, *self.values)


HOEP = Target("HOEP", (), ("HOEP",))
PRICES = Target("prices", ("zone",), ("price",))
METER = Target("meter", ("participant", "point"), ("injected", "withdrawn"))
DAM_PRICES = Target("dam_prices", ("zone",), ("price",))
EXTERNAL_CONGESTION = Target("dam_external_congestion", ("zone",), ("price",))
TARGETS = (HOEP, PRICES, METER, DAM_PRICES, EXTERNAL_CONGESTION)


@attrs.frozen
class Choices:
    date_order: str | None = None
    blank_as_ontario: bool = False
    # The zones whose price is to be taken as HOEP.
    hoep_for: tuple[str, ...] = ()
    replace: bool = False


@attrs.frozen(eq=False)
class Part:
    """Rows for one table. Values are exact text, ROW is a line of the report, and an hourly row has no interval."""

    # Goes into the names of the files written, as "demand" does in ieso-demand-2012.csv.
    kind: str
    target: Target
    rows: pl.DataFrame


@attrs.define(eq=False)
class Report:
    path: Path
    # Named only in a workbook that has several.
    sheet: str | None = None
    title: str = ""
    parts: list[Part] = attrs.field(factory=list)
    left_out: dict[str, None] = attrs.field(factory=dict)
    findings: Findings = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.findings = Findings(lambda _file, line, _heading: self.place(line))

    def place(self, line: int = 0) -> Place:
        return Place(f"{self.path}[{self.sheet}]" if self.sheet else str(self.path), line)

    def warn(self, message: str, line: int, hint: str) -> None:
        self.findings.warnings.append(Diagnostic("no-rows", message, self.place(line), hint, severity="warning"))

    def zone(self, name: str, line: int) -> str:
        id = zone_id(name)
        if not id:
            hint = "Download the report again."
            self.findings.errors.append(Diagnostic("column", "a zone has no name", self.place(line), hint))
        elif id not in ZONES:
            message, hint = f"the zone {shown(name)} is not known, and is imported as {id}", "Use that id for it."
            self.findings.warnings.append(Diagnostic("unknown-id", message, self.place(line), hint, severity="warning"))
        return id


def days_text(days: Collection[date]) -> str:
    runs = merged(Span(day, day) for day in sorted(days))
    return spans_text(runs) if len(runs) <= 3 else f"{counted(len(days), 'day')} from {min(days)} to {max(days)}"


def when_text(row: dict[str, object], keys: Collection[str] = ()) -> str:
    time = f"{row['date']} hour {row['hour']}" + (f" interval {row['interval']}" if row.get("interval") else "")
    return ", ".join([*(f"{key} {row[key]}" for key in keys), time])


def times_text(rows: pl.DataFrame, keys: Collection[str] = ()) -> str:
    first = [when_text(row, keys) for row in rows.head(3).iter_rows(named=True)]
    return "; ".join(first) + (f"; and {rows.height - 3:,} more" if rows.height > 3 else "")
