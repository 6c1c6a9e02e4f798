"""Builds the content of an amendment proposal: its details, dates, redline, affected outputs and impact."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import attrs

from inforce.calendar import Span
from inforce.diagnostics import InforceError, misuse
from inforce.review.diff.diff import diff_amendment
from inforce.review.diff.redline import Redline
from inforce.rulebook.model import Amendment, Book, section_order
from inforce.rulebook.outlines import chapter_of, one_line
from inforce.rulebook.timeline.pending import Placed, place
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import formula_faults

if TYPE_CHECKING:
    from inforce.review.impact.report import Impact
    from inforce.review.impact.tables import TextTable
    from inforce.runs.inputs import GivenData

PARTS = ("Information", "History", "Explanation", "The amendment", "Decision")
_MOST_ROWS = 20
_NATURE = {"amended": "Alteration", "moved": "Alteration", "repealed": "Deletion", "inserted": "Addition"}


@attrs.frozen
class Priced:
    """An impact, with the words and tables that the page and the Word file both show."""

    impact: Impact
    headline: str
    basis: list[str]
    tables: list[TextTable]
    notes: list[str]


@attrs.frozen
class Proposal:
    amendment: Amendment
    information: tuple[tuple[str, str], ...]
    dates: tuple[tuple[str, str], ...]
    explanation: tuple[str, ...]
    redline: Redline
    decision: tuple[str, ...]
    priced: Priced | None = None

    @property
    def title(self) -> str:
        return f"Amendment proposal {self.redline.title}"


def build_proposal(book: Book, id: str, scenario: Scenario) -> Proposal:
    placed = place(book, id, scenario)
    redline = diff_amendment(placed)
    _require_sound(placed)
    return proposal_of(placed, redline)


def proposal_of(placed: Placed, redline: Redline) -> Proposal:
    book, amendment = placed.timeline.book, placed.amendment
    # That one of its changes ends is no further change to put to a panel.
    edits = [edit for edit in redline.edits if amendment.id not in edit.undone]
    provisions = [edit for edit in edits if edit.subject == "provision"]
    marks = {"inserted": " (new)", "repealed": " (deleted)"}
    sections: dict[str, str] = {}
    for edit in sorted(provisions, key=lambda edit: section_order(edit.section)):
        mark = marks.get(edit.action, f" (was {edit.moved_from})" if edit.moved_from else "")
        sections[edit.section] = sections.get(edit.section) or mark
    chapters = (chapter_of(book, section) for section in sections)
    information = {
        "Number": amendment.id,
        "Title": one_line(amendment.title),
        "Subject": amendment.subject,
        "Rulebook": book.title,
        "Status": amendment.status.capitalize(),
        "Nature": ", ".join(dict.fromkeys(_NATURE[edit.action] for edit in edits)),
        "Chapters": "; ".join(dict.fromkeys(filter(None, chapters))),
        "Sections": "; ".join(section + mark for section, mark in sections.items()),
        "Parameters": ", ".join(dict.fromkeys(edit.id for edit in redline.edits if edit.subject == "parameter")),
        "Tables": ", ".join(dict.fromkeys(edit.id for edit in redline.edits if edit.subject == "table")),
        "New tables": ", ".join(amendment.fields.get("tables", ())),
        "Outputs affected": ", ".join(dict.fromkeys(name for edit in redline.edits for name in edit.affects)) or "None",
        "Requires": ", ".join(amendment.requires),
        "Supersedes": ", ".join(amendment.supersedes),
    }
    return Proposal(
        amendment,
        tuple((label, str(text)) for label, text in information.items() if text),
        _dates(placed),
        paragraphs(amendment.explanation) or ("None has been written.",),
        redline,
        paragraphs(amendment.decision) or ("None is recorded.",),
    )


def with_impact(
    proposal: Proposal, book: Book, scenario: Scenario, data: GivenData, span: Span | None, only: Sequence[str]
) -> Proposal:
    """From without the amendment to with it. For one that is given another date, from its own date to that."""
    from inforce.review.impact.impact import measure_impact

    id = str(proposal.amendment.id)
    own, moved = Timeline(book).schedule.amendments.get(id), scenario.with_.get(id)
    if not own or not moved or own.first == moved:
        return attrs.evolve(proposal, priced=priced(measure_impact(book, scenario, data, span, only, of=id)))
    if scenario != Scenario(with_={id: moved}) or not span:
        hint = f"Give --period, and no scenario flag but --with {id}@DATE."
        raise misuse("a new date is measured against the rules as they stand", hint)
    impact = measure_impact(book, scenario, data, span, only)
    impact = attrs.evolve(impact, measured=f"with {id} from {own.first} and from {moved}")
    return attrs.evolve(proposal, priced=priced(impact))


def priced(impact: Impact) -> Priced:
    from inforce.review.impact.summary import basis, headline, shifts
    from inforce.review.impact.tables import brief_table, party_tables

    changed, same = ([own for own in impact.outputs if bool(own.changed) == wanted] for wanted in (True, False))
    tables = [*party_tables(impact, _MOST_ROWS), *(brief_table(impact, own, _MOST_ROWS) for own in changed)]
    notes = [
        *list(shifts(impact))[:_MOST_ROWS],
        *(f"{own.name}: {own.note}" for own in changed if own.note),
        *([f"Unchanged: {', '.join(own.name for own in same)}."] if same else []),
        *(f"Not compared: {text}" for text in impact.not_compared),
        *(f"Warning: {text}." for text in impact.warning_texts),
        *(f"Assumed: {own.id} ({own.subject}). {own.reason}" for own in impact.assumptions),
    ]
    return Priced(impact, headline(impact), basis(impact), tables, notes)


def paragraphs(text: str) -> tuple[str, ...]:
    return tuple(one_line(part) for part in re.split(r"\n\s*\n", text) if part.strip())


def _require_sound(placed: Placed) -> None:
    """A formula of its own that cannot be right is not put to a panel."""
    timeline, file = placed.timeline, placed.amendment.id.place.file
    for day in {span.first for own, span in timeline.schedule.changes.items() if own.amendment == placed.amendment.id}:
        analysis = Analysis(timeline, timeline.on(day))
        faults = formula_faults(analysis)
        if own := [fault for fault in faults if fault.place and fault.place.file == file]:
            raise InforceError(*own)


def _dates(placed: Placed) -> tuple[tuple[str, str], ...]:
    amendment = placed.amendment
    start = placed.timeline.schedule.amendments[amendment.id].first
    effective = str(start)
    if start in placed.stand_ins:
        effective = f"On {amendment.effective}" if amendment.effective else "Not set"
    assumed = f" (assumed: {one_line(amendment.assumed)})" if amendment.assumed else ""
    dates = {
        "Published": amendment.published or "Not recorded",
        "Effective": effective + assumed,
        "Ends": amendment.ends,
    }
    return tuple((label, str(text)) for label, text in dates.items() if text)
