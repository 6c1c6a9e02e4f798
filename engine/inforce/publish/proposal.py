"""Builds the content of an amendment proposal: its details, dates, redline, affected outputs and impact."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import attrs

from inforce.calendar import Span
from inforce.diagnostics import InforceError, listing, misuse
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
    from inforce.review.impact.report import Impact, OutputImpact, Row
    from inforce.runs.inputs import GivenData

PARTS = ("Information", "History", "Explanation", "The amendment", "Decision")
_MOST_ROWS = 20
_NATURE = {"amended": "Alteration", "moved": "Alteration", "repealed": "Deletion", "inserted": "Addition"}


@attrs.frozen
class Proposal:
    amendment: Amendment
    information: tuple[tuple[str, str], ...]
    dates: tuple[tuple[str, str], ...]
    explanation: tuple[str, ...]
    redline: Redline
    decision: tuple[str, ...]
    # From without the amendment to with it, and a sentence on how that was measured.
    impact: Impact | None = None
    measured: str = ""

    @property
    def title(self) -> str:
        return f"Amendment proposal {self.redline.title}"


def build_proposal(book: Book, id: str, scenario: Scenario) -> Proposal:
    placed = place(book, id, scenario)
    amendment, redline = placed.amendment, diff_amendment(placed)
    _require_sound(placed)
    provisions = [edit for edit in redline.edits if edit.subject == "provision"]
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
        "Nature": ", ".join(dict.fromkeys(_NATURE[edit.action] for edit in redline.edits)),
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
    proposal: Proposal, book: Book, scenario: Scenario, data: GivenData, span: Span, only: Sequence[str]
) -> Proposal:
    from inforce.review.impact.impact import measure_impact

    id = proposal.amendment.id
    if attrs.evolve(scenario, with_=[other for other in scenario.with_ if other != id]) != Scenario():
        raise misuse(
            "a proposal's impact is measured against the rules as they stand", f"Give no flag but --with {id}@DATE."
        )
    placed, own_dates = place(book, id, scenario), Timeline(book).schedule.amendments
    start = placed.timeline.schedule.amendments[id].first
    if id in own_dates and own_dates[id].first == start:
        impact = _reversed(measure_impact(book, Scenario(without=id), data, span, only))
        return attrs.evolve(proposal, impact=impact, measured=f"{span}, settled without the amendment and with it.")
    # What has no date is measured as if it applied throughout.
    added = placed.timeline.scenario.with_
    with_ = {other: span.first if day in placed.stand_ins else day for other, day in added.items()}
    if id in own_dates:
        how = f"with {id} from {own_dates[id].first} and from {start}"
    else:
        how = f"without the amendment and with {listing(list(with_))}"
        how += f", as if from {span.first}" if start in placed.stand_ins else f" from {start}"
    impact = measure_impact(book, Scenario(with_=with_), data, span, only)
    return attrs.evolve(proposal, impact=impact, measured=f"{span}, settled {how}.")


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


def _reversed(impact: Impact) -> Impact:
    outputs = (
        attrs.evolve(own, rows=tuple(attrs.evolve(row, values=row.values[::-1]) for row in own.rows))
        for own in impact.outputs
    )
    return attrs.evolve(impact, outputs=tuple(outputs))


def _listed(own: OutputImpact) -> Sequence[Row]:
    return own.by_party if own.is_amount else own.changed


def impact_rows(own: OutputImpact) -> list[list[str]]:
    """The largest changes and the total, as text."""
    rows = [(f"{row.who} {row.when}".strip(), row) for row in _listed(own)[:_MOST_ROWS]]
    rows += [("All", own.total)] if own.total else []
    return [[who, own.text(row.values[0]), own.text(row.values[-1]), own.text(row.change, True)] for who, row in rows]


def impact_notes(impact: Impact) -> list[str]:
    cut = [own.name for own in impact.outputs if len(_listed(own)) > _MOST_ROWS]
    notes = {
        f"Only the {_MOST_ROWS} largest changes are shown for": cut,
        "Unchanged:": [own.name for own in impact.outputs if not own.changed],
        "Not measured on this data:": list(impact.skipped),
        "The figures rest on these assumptions:": [f"{own.id} ({own.subject})" for own in impact.assumptions],
    }
    return [f"{words} {', '.join(names)}." for words, names in notes.items() if names]
