"""Presents the rows of a table in the rules as input, so that they are read and checked as data is."""

from __future__ import annotations

from collections.abc import Iterator

from inforce.diagnostics import Diagnostic, Place
from inforce.rulebook.load.csv_text import as_csv
from inforce.rulebook.vocabulary import Table, Vocabulary
from inforce.tables.checks.integrity import ids_are_listed
from inforce.tables.data_folder import Inputs
from inforce.tables.findings import Findings
from inforce.tables.input import Input
from inforce.tables.rows import TableRows


def written_inputs(table: Table) -> list[Input]:
    """One for each rule file that some of its rows stand in."""
    assert table.written
    inputs = []
    for file in dict.fromkeys(row.place.file for row in table.written.rows):
        rows = [row for row in table.written.rows if row.place.file == file]
        text = as_csv([table.headings, *(row.cells for row in rows)])
        lines = [row.place.line for row in rows]
        inputs.append(Input(f"{table.name}.csv", text, Place(file), (min(lines) - 1, *lines)))
    return inputs


def rival_inputs(inputs: Inputs, vocabulary: Vocabulary) -> Iterator[Diagnostic]:
    """Data may neither replace such a table nor be passed over in silence."""
    for name, table in vocabulary.tables.items():
        for input in inputs.by_name.get(name, [])[:1] if table.written else ():
            message = f"{name} is written in the rules, so the data cannot give it"
            hint = f"Take it out of the data. To change the rows of {name}, write an amendment."
            yield Diagnostic(
                "file", message, input.place, hint, related=(("written", vocabulary.declared[name].place),)
            )


def require_registered(
    table: Table, rows: TableRows, register: Table, known: frozenset[str], findings: Findings
) -> None:
    """Notes the rows that use an id of a register in the rules, other than those `known`."""
    for column in (*table.keys, *table.columns) if table.name != register.name else ():
        if column.listed_in == register.name:
            name = f"{table.name}.{column.name}" if column in table.columns else column.name
            ids_are_listed(rows, name, column, register, known, findings)
