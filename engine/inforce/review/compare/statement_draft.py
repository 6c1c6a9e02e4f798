"""Drafts a mapping for a statement that could not be read as it is."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import attrs

from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.stated_amounts import output_named_for, stated_inputs
from inforce.review.compare.statement_columns import OUTPUT, TIMES, VALUE
from inforce.review.compare.statement_sheet import StatementSheet
from inforce.runs.folder import RECORD
from inforce.runs.saved_run import SavedRun
from inforce.tables.file_mapping import ADD_UP, IGNORE
from inforce.tables.input import Conventions
from inforce.tables.mapping.draft import DraftEntry, draft_text
from inforce.tables.mapping.load import UNDECIDED


def draft_for_statement(run: Path, path: Path, only: Sequence[str], conventions: Conventions) -> str:
    if (path / RECORD).exists():
        return ""
    outputs, entries = RunOutputs(SavedRun(run)), []
    inputs = stated_inputs(path, outputs, None)[0]
    for input in inputs:
        sheet = StatementSheet(input, outputs, conventions)
        if len(inputs) > 1 and not sheet.holds_figures:
            continue
        candidates = only or outputs.amounts
        table = output_named_for(input, outputs) or (candidates[0] if len(candidates) == 1 else UNDECIDED)
        tables = [outputs.tables[table]] if table in outputs.tables else outputs.tables.values()
        keys = dict.fromkeys(key.heading for own in tables for key in own.keys)
        meanings = [*keys, *reversed(TIMES[:4]), *TIMES[4:], VALUE, OUTPUT, "an output's name", ADD_UP, IGNORE]
        column, is_dated = sheet.field(OUTPUT), any(sheet.field(own) for own in ("date", "period", "time"))
        entries.append(
            DraftEntry(
                attrs.evolve(sheet.found, rows=sheet.rows),
                "" if sheet.names_its_outputs else table,
                meanings,
                {column.name: sheet.unknown_codes()[:200]} if column else {},
                [] if is_dated else ["date"],
            )
        )
    return draft_text(entries)
