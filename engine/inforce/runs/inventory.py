"""Says which table each input file is taken for, which periods it has and what is wrong in it, without settling."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import attrs

from inforce.calendar import Span
from inforce.diagnostics import Diagnostic, InforceError
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.inputs import GivenData, open_data
from inforce.runs.settle import Progress
from inforce.tables.input import Input


@attrs.frozen
class Inventory:
    # Each input, with the table or supplied variable that it is taken for.
    inputs: tuple[tuple[Input, str], ...]
    # The periods in which each table with a time has rows, as --period takes them.
    periods: dict[str, list[str]]
    findings: tuple[Diagnostic, ...]


def inventory(analyses: Analyses, given: GivenData, read_rows: bool, progress: Progress) -> Inventory:
    """Without `read_rows`, only the headings and times are read. A run finds what a formula lacks."""
    findings: list[Diagnostic] = []

    @contextmanager
    def gathering() -> Iterator[None]:
        try:
            yield
        except InforceError as error:
            findings.extend(error.diagnostics)

    data, book = open_data(analyses, given), analyses.timeline.book
    cycle, periods = book.calendar.periods, {}
    tables = [own for name, own in data.vocabulary.tables.items() if name in data.inputs.by_name]
    for done, table in enumerate(tables):
        progress(f"reading {table.name}", done, len(tables))
        found = []
        with gathering():
            found = sorted(data.periods(table)) if table.grain and not table.valid else []
            periods[str(table.name)] = [cycle.argument(cycle.days(own)) for own in found]
        for period in (found or [book.calendar.period_of(Span(book.start, book.start))]) if read_rows else ():
            progress(f"reading {table.name}", done, len(tables))
            with gathering():
                data.check([table], period)
    inputs = tuple((input, str(name)) for name, own in data.inputs.by_name.items() for input in own)
    return Inventory(inputs, periods, tuple(dict.fromkeys([*findings, *data.warnings])))
