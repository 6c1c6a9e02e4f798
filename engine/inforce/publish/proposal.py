"""The document that goes to a panel, as data. What it says is affected is derived from the changes themselves."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from inforce.calendar import Span
from inforce.diagnostics import listing, misuse
from inforce.review.diffing import diff_amendment
from inforce.review.redline import Redline
from inforce.rulebook.model import Amendment, Book, section_order
from inforce.rulebook.outlines import chapter_of, one_line
from inforce.rulebook.placing import Placed, place
from inforce.rulebook.scenario import Scenario

if TYPE_CHECKING:
    from inforce.review.gains import Impact, OutputImpact

PARTS = ("Information", "History", "Explanation", "The amendment", "Decision")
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
    provisions = [edit for edit in redline.edits if edit.subject == "provision"]
    marks = {"inserted": " (new)", "repealed": " (deleted)"}
    sections: dict[str, str] = {}
    for edit in sorted(provisions, key=lambda edit: section_order(edit.section)):
        mark = marks.get(edit.action, f" (was {edit.moved_from})" * bool(edit.moved_from))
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
    proposal: Proposal, book: Book, scenario: Scenario, data: Path | Mapping[str, Any], span: Span, only: Sequence[str]
) -> Proposal:
    from inforce.review.impact import measure_impact

    id = proposal.amendment.id
    if attrs.evolve(scenario, with_=[other for other in scenario.with_ if other != id]) != Scenario():
        raise misuse(
            "a proposal's impact is measured against the rules as they stand", f"Give no flag but --with {id}@DATE."
        )
    placed = place(book, id, scenario)
    start = placed.timeline.schedule.amendments[id].first
    if id in placed.timeline.scenario.with_:
        supposed = start in placed.stand_ins
        with_ = {
            other: span.first if day in placed.stand_ins else day
            for other, day in placed.timeline.scenario.with_.items()
        }
        impact = measure_impact(book, Scenario(with_=with_), data, span, only)
        how = f"with {listing(list(with_))}" + f", as if from {span.first}" * supposed
        if scenario.with_ and proposal.amendment.status == "approved":
            return attrs.evolve(
                proposal, impact=impact, measured=f"{span}, settled with {id} on its own date and from {start}."
            )
    else:
        impact, how = _reversed(measure_impact(book, Scenario(without=id), data, span, only)), "with it"
    return attrs.evolve(proposal, impact=impact, measured=f"{span}, settled without the amendment and {how}.")


def paragraphs(text: str) -> tuple[str, ...]:
    return tuple(one_line(part) for part in re.split(r"\n\s*\n", text) if part.strip())


def _dates(placed: Placed) -> tuple[tuple[str, str], ...]:
    amendment = placed.amendment
    start = placed.timeline.schedule.amendments[amendment.id].first
    effective = (
        str(start)
        if start not in placed.stand_ins
        else f"On {amendment.effective}"
        if amendment.effective
        else "Not set"
    )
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


def impact_rows(own: OutputImpact) -> list[list[str]]:
    """The largest changes and the total, as text."""
    rows = [(f"{row.who} {row.when}".strip(), row) for row in (own.by_party if own.is_amount else own.changed)[:20]]
    rows += [("All", own.total)] if own.total else []
    return [[who, own.text(row.values[0]), own.text(row.values[-1]), own.text(row.change, True)] for who, row in rows]


def impact_notes(impact: Impact) -> list[str]:
    cut = [own.name for own in impact.outputs if len(own.by_party if own.is_amount else own.changed) > 20]
    notes = {
        "Only the 20 largest changes are shown for": cut,
        "Unchanged:": [own.name for own in impact.outputs if not own.changed],
        "Not measured on this data:": list(impact.skipped),
        "The figures rest on these assumptions:": [f"{own.id} ({own.subject})" for own in impact.assumptions],
    }
    return [f"{words} {', '.join(names)}." for words, names in notes.items() if names]
