"""Registers that are written in the rules. Their ids change from one version to the next, as a parameter does."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import attrs
import polars as pl

from inforce.calendar import Span
from inforce.diagnostics import Diagnostic, listing
from inforce.execute.scope import Domain
from inforce.plan.rows import Rows
from inforce.plan.steps import Read
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.table_rows import changed_rows
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.vocabulary import Table
from inforce.tables.data import Data
from inforce.tables.findings import Findings
from inforce.tables.rows import TableRows, key_text
from inforce.tables.rule_tables import require_registered


class Registers:
    def __init__(self, timeline: Timeline, data: Data) -> None:
        self._timeline, self._data, tables = timeline, data, timeline.vocabulary.tables
        dimensions = timeline.vocabulary.dimensions.items()
        # Each such dimension's register.
        self.names = {
            name: own.listed_in for name, own in dimensions if own.listed_in and tables[own.listed_in].written
        }

    def ids(self, dimension: str, rows: Rows) -> pl.DataFrame:
        """A result per period keeps an id that was there for only part of it, so that what accrued is not lost."""
        day = rows.site.day or rows.span.last
        is_result = rows.grain == "period" and day in rows.span
        tables = self._versions(self.names[dimension], rows.span if is_result else Span(day, day))
        ids = (self._data.rows(own, None).frame.select(pl.col(own.dimensions[0]).alias(dimension)) for own in tables)
        return pl.concat(ids).unique(maintain_order=True)

    def narrowed(self, domain: Domain, rows: Rows, exempt: Iterable[str]) -> Domain:
        """A table with no time may name ids of other versions, which are no keys here."""
        for name in sorted(self.names.keys() & set(rows.dimensions) - set(exempt)):
            ids, frame = self.ids(name, rows), domain.frame
            strangers = frame.select(name).drop_nulls().unique().join(ids, on=name, how="anti")
            if not strangers.is_empty():
                domain = attrs.evolve(domain, frame=frame.join(strangers, on=name, how="anti"))
                named = listing(
                    sorted(key_text(self._timeline.vocabulary.dimensions[name], own) for own in strangers[name])
                )
                message = f"{rows.site.name} leaves out the {name} {named} on days when {self.names[name]} lacks it"
                hint = "If it should count then, correct the data or the amendment's date."
                warning = Diagnostic(
                    "unknown-id", message, rows.site.place, hint, rows.site.section, severity="warning"
                )
                self._data.warnings[warning] = None
        return domain

    def check(self, read: Read, rows: TableRows) -> None:
        """Rows with a time may use the ids of that time. Other rows may use any that the rulebook knows."""
        findings = Findings(partial(self._data.place, read.table))
        for register in set(self.names.values()):
            versions = (
                self._versions(register, read.span) if read.span else [self._timeline.vocabulary.tables[register]]
            )
            known = {row.cells[0] for own in versions if own.written for row in own.written.rows}
            if not read.span:
                changes = (own for each in self._timeline.book.amendments.values() for own in each.changes)
                for change in (own for own in changes if (own.action, own.target) == ("table", register)):
                    known |= {row.cells[0] for _, row in changed_rows(versions[0], change, Faults())}
            require_registered(read.table, rows, versions[0], frozenset(known), findings)
        findings.raise_errors()

    def _versions(self, register: str, span: Span) -> list[Table]:
        start = self._timeline.book.start
        return [self._timeline.on(max(part.first, start)).tables[register] for part in self._timeline.split(span)]
