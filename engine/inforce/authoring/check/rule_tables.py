"""Reads the rows of a version's tables in the rules, as a run would read data."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from inforce.calendar import Span, parse_day
from inforce.diagnostics import Diagnostic
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.vocabulary import Table
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs
from inforce.tables.findings import Findings
from inforce.tables.rule_tables import require_registered


class RowChecker:
    def __init__(self) -> None:
        self._found: dict[tuple[Table, ...], list[Diagnostic]] = {}

    def findings(self, analysis: Analysis) -> Iterator[Diagnostic]:
        tables = analysis.version.tables
        for table in tables.values():
            names = dict.fromkeys(own.listed_in or "" for own in (*table.keys, *table.columns))
            registers = [tables[name] for name in names if name in tables]
            if (key := (table, *registers)) not in self._found:
                self._found[key] = _faults(table, registers, analysis)
            yield from self._found[key]


def _faults(table: Table, registers: list[Table], analysis: Analysis) -> list[Diagnostic]:
    assert table.written
    book, faults = analysis.timeline.book, Faults()
    data = Data(Inputs({}), book, analysis.vocabulary)
    days = filter(None, (parse_day(row.cells[0]) for row in table.written.rows if table.written.covers))
    for period in dict.fromkeys(book.calendar.period_of(Span(day, day)) for day in days) or [0]:
        with faults.gathering():
            listed = data.periods(table) if table.grain == "period" else [period]
            for rows in (data.rows(table, own) for own in listed):
                findings = Findings(partial(data.place, table))
                for register in registers:
                    known = (
                        frozenset(row.cells[0] for row in register.written.rows) if register.written else frozenset()
                    )
                    require_registered(table, rows, register, known, findings)
                faults.extend(findings.errors)
    return [*faults, *data.warnings]
