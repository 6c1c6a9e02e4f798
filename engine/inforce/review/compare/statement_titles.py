"""Reads the keys that a statement gives once, in its title, such as `Trade Date: 01-Oct-2012`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from inforce.diagnostics import Diagnostic, Place, listing
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.statement_columns import OUTPUT, TIMES, VALUE, WEAK_DATE, guessed
from inforce.review.compare.unread_keys import lies_outside
from inforce.tables.cells.dates import day_readings, month_readings
from inforce.tables.file_mapping import TIME
from inforce.tables.findings import shown
from inforce.tables.mapping.fields import Fields
from inforce.tables.mapping.usual_headings import bare

# A line outside the table, and its cells that are filled.
Remark = tuple[int, Sequence[str]]

_DATE = re.compile(
    r"\b(\d{4}[-/.]\d\d?([-/.]\d\d?)?|\d\d?[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{2,4}"
    r"|[A-Za-z]{3,9}[- ](\d\d?, *)?\d{4})\b"
)
_OF_ISSUE = re.compile(r"(?i)issue|print|creat|generat|invoice date|statement date|\bdue\b|payment|prepared|run date")
_HINT = "Give the right one in a mapping's 'constants' or 'table', or write 'titles: ignore' there."


def with_titles(
    found: Fields, remarks: Sequence[Remark], outputs: RunOutputs
) -> tuple[Fields, list[str], list[Diagnostic]]:
    """With a constant for each key that only a title gives. Also a note of each, and the faults."""
    file, present = found.grid.input.place.file, {own.meaning for own in found.fields}
    present |= {"date", "period"} if present & {"date", TIME} else set()
    entry = found.grid.input.mapping
    present |= {OUTPUT} if VALUE not in present or (entry and entry.table) else set()
    stated = _stated_keys(remarks, found.grid.top, present, outputs)
    if "period" in present:
        stated.pop("date", None)
    if "date" in stated:
        stated.pop("period", None)
    notes, faults = [], []
    for meaning, texts in stated.items():
        text, place = next(iter(texts)), Place(file, max(texts.values()))
        if len(texts) > 1:
            message = f"the lines around the table give the {meaning} as {listing([shown(own) for own in texts])}"
            faults.append(Diagnostic("column", message, place, f"Give each row its {meaning}, in a column."))
        elif not _is_readable(meaning, text, outputs):
            message = f"the title gives the {meaning} as {shown(text)}, which the run does not know"
            faults.append(Diagnostic("column", message, place, _HINT))
        else:
            found = found.with_constant(meaning, text)
            notes.append(f"The {meaning} is {text}, as line {place.line} of {file} says.")
    if not {*present, *stated} & set(TIMES):
        faults += _other_dates([(0, [found.grid.input.sheet or ""]), *remarks], outputs, file)
    return found, notes, faults


def _stated_keys(
    remarks: Sequence[Remark], top: int, present: set[str], outputs: RunOutputs
) -> dict[str, dict[str, int]]:
    """For each key that no column has, the texts that are given for it, each with its line."""
    stated: dict[str, dict[str, int]] = defaultdict(dict)
    # A party's name, or the day of settlement, counts only where the title has nothing better.
    weaker: dict[str, dict[str, int]] = defaultdict(dict)
    for line, cells in remarks:
        for label, text in _labelled(cells):
            meaning = guessed(label, outputs)[0]
            if meaning in present or not (meaning in outputs.keys or meaning in ("date", "period", OUTPUT)):
                continue
            if meaning in outputs.keys and text not in outputs.ids[meaning]:
                ids = outputs.ids[meaning].intersection(re.split(r"[\s(),]+", text))
                text = ids.pop() if len(ids) == 1 else text
            is_weak = bare(label) == WEAK_DATE or (meaning in outputs.keys and text not in outputs.ids[meaning])
            if meaning not in TIMES or not _is_whole_run(text, outputs):
                (weaker if is_weak and line < top else stated)[meaning].setdefault(text, line)
    return weaker | stated


def _is_whole_run(text: str, outputs: RunOutputs) -> bool:
    days, span = [day_readings(own[0]).values() for own in _DATE.finditer(text)], outputs.run.request.span
    return len(days) == 2 and span.first in days[0] and span.last in days[1]


def _labelled(cells: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each `label: text` in a cell, and each cell with the one after it."""
    for at, cell in enumerate(cells):
        label, _, text = (own.strip() for own in cell.partition(":"))
        following = cells[at + 1] if at + 1 < len(cells) else ""
        if text and re.fullmatch(r"\d{4}", following):
            # The comma of `Oct 1, 2012` has split it.
            text = f"{text}, {following}"
        if text or following:
            yield label, text or following


def _is_readable(meaning: str, text: str, outputs: RunOutputs) -> bool:
    if meaning == OUTPUT:
        return bool(outputs.named(text))
    return text in outputs.ids[meaning] if meaning in outputs.keys else bool(day_readings(text) or month_readings(text))


def _other_dates(remarks: Sequence[Remark], outputs: RunOutputs, file: str) -> Iterator[Diagnostic]:
    """Rows with no time are compared with the whole run, so their title may not speak of other days."""
    span = outputs.run.request.span
    for line, cells in remarks:
        text = ", ".join(cells)
        for found in () if _OF_ISSUE.search(text) else _DATE.finditer(text):
            days = day_readings(found[0]).values()
            if lies_outside(found[0], outputs) or (days and not any(span.first <= own <= span.last for own in days)):
                message = f"the rows have no date, and the title speaks of {found[0]}, which is not in {span}"
                yield Diagnostic("column", message, Place(file, line), _HINT)
                return
