"""Reads the keys that a statement gives once, in its name or its title, such as `Trade Date: 01-Oct-2012`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from pathlib import PurePath

from inforce.diagnostics import Diagnostic, Place, listing
from inforce.review.compare.run_outputs import RunOutputs
from inforce.review.compare.statement_columns import HOURS, OUTPUT, TIMES, VALUE, WEAK_DATE, guessed
from inforce.review.compare.unread_keys import lies_outside
from inforce.tables.cells.dates import day_readings, month_readings
from inforce.tables.file_mapping import TIME
from inforce.tables.findings import shown
from inforce.tables.formats.headed_grid import HeadedGrid
from inforce.tables.mapping.fields import Fields
from inforce.tables.mapping.usual_headings import bare

# A line outside the table, and its cells that are filled.
Remark = tuple[int, Sequence[str]]

_DATE = re.compile(
    r"\b(\d{4}[-/.]\d\d?([-/.]\d\d?)?|\d\d?[-/. ](\d\d?|[A-Za-z]{3,9})[-/. ]\d{2,4}"
    r"|[A-Za-z]{3,9}[- ](\d\d?, *)?\d{4})\b"
)
_OF_ISSUE = re.compile(r"(?i)issue|print|creat|generat|invoice date|statement date|\bdue\b|payment|prepared|run date")
_SPLIT = r"(?i).*: *[-($€£]*\d{1,3}(,\d{3})*\n\d{3}(\.\d\d[-)]?( *[dc]r)?)?"
_HINT = "Give the right one in a mapping's 'constants' or 'table', or write 'titles: ignore' there."


def title_lines(grid: HeadedGrid) -> Iterator[Remark]:
    for line, cells in enumerate(grid.titles, 1):
        filled: list[str] = []
        for cell in filter(None, cells):
            # The comma of `Amount due: 1,250.00` has split it.
            is_split = grid.separator == "," and filled and re.fullmatch(_SPLIT, f"{filled[-1]}\n{cell}")
            filled.append(f"{filled.pop()},{cell}" if is_split else cell)
        yield line, filled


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
    names = _names(found)
    if not {*present, *stated} & set(TIMES):
        faults += _other_dates([*((0, [own]) for own in names), *remarks], outputs, file)
    elif present & set(HOURS) and not {*present, *stated} & {"date", "period"}:
        days = {own[0] for name in names for own in _DATE.finditer(name) if day_readings(own[0])}
        if len(days) == 1:
            found = found.with_constant("date", day := days.pop())
            notes.append(f"The date is {day}, as the name of {file} says.")
    else:
        faults += _contradictions([own for own in remarks if own[0] < found.grid.top], stated, outputs, file)
    return found, notes, faults


def other_parties(
    found: Fields, remarks: Sequence[Remark], parties: Sequence[str], outputs: RunOutputs
) -> Iterator[Diagnostic]:
    """Rows that name no party are taken for those of --party, so their name and title may not speak only of another."""
    entry = found.grid.input.mapping
    if not parties or not outputs.party or (entry and entry.ignores_titles):
        return
    if any(own.meaning == outputs.party for own in found.fields):
        return
    text = _DATE.sub(" ", "\n".join([*_names(found), *(" ".join(cells) for _, cells in remarks)]))

    def is_named(id: str) -> bool:
        spaced = id.replace("_", " ")
        return bool(re.search(rf"(?<!\w){re.escape(spaced)}(?!\w)", text.replace("_", " ")))

    # A shorter id, such as A or 12, could be any word or number.
    others = sorted(id for id in outputs.ids.get(outputs.party, ()) if len(id) > 2 and is_named(id))
    if others and not any(map(is_named, parties)):
        message = f"the rows name no {outputs.party}, and the name or title speaks of {listing(others)}"
        yield Diagnostic("column", message, found.grid.input.place, _HINT, severity="warning")


def _names(found: Fields) -> list[str]:
    """Of the sheet and of the file, with a date such as 20121001 or 2012_10_01 written out."""
    stem = PurePath(found.grid.input.name).name.partition(".")[0]
    stem = re.sub(r"(?<!\d)((?:19|20)\d\d)[-_]?([01]\d)[-_]?([0-3]\d)(?!\d)", r" \1-\2-\3 ", stem)
    stem = re.sub(r"(?<!\d)((?:19|20)\d\d)[-_]?(0[1-9]|1[0-2])(?!-?\d)", r" \1-\2 ", stem)
    return [found.grid.input.sheet or "", stem.replace("_", " ")]


def _contradictions(
    titles: Sequence[Remark], taken: Collection[str], outputs: RunOutputs, file: str
) -> Iterator[Diagnostic]:
    """Rows have their own time, but a title such as `Billing Period: 2012-11` may not put them in another period."""
    for line, cells in titles:
        for label, text in _labelled(cells):
            meaning = guessed(label, outputs)[0]
            is_of_rows = meaning == "period" or (meaning == "date" and bare(label) not in (WEAK_DATE, "date"))
            if is_of_rows and meaning not in taken and lies_outside(text, outputs):
                message = f"the title gives the {meaning} as {shown(text)}, which is not in {outputs.run.request.span}"
                yield Diagnostic("column", message, Place(file, line), _HINT)
                break
        else:
            if days := _other_range(", ".join(cells), outputs):
                message = f"the title gives the days {shown(days)}, which are not in {outputs.run.request.span}"
                yield Diagnostic("column", message, Place(file, line), _HINT)


def _other_range(text: str, outputs: RunOutputs) -> str | None:
    """From one day to another is the time that a statement covers, in whatever language it is labelled."""
    span = outputs.run.request.span
    for start, end in () if _OF_ISSUE.search(text) else pairwise(_DATE.finditer(text)):
        firsts, lasts = day_readings(start[0]), day_readings(end[0])
        orders = firsts.keys() & lasts.keys()
        is_range = orders and re.fullmatch(r" *([-–]|\.\.|[^\W\d]{1,7}) *", text[start.end() : end.start()])
        if is_range and all(lasts[own] < span.first or firsts[own] > span.last for own in orders):
            return text[start.start() : end.end()]
    return None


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
                source = "title" if line else "name"
                message = f"the rows have no date, and the {source} speaks of {found[0]}, which is not in {span}"
                yield Diagnostic("column", message, Place(file, line), _HINT)
                return
