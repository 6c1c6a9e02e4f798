"""A proposal as a Word document, whose redline is tracked changes that can be accepted or rejected."""

from __future__ import annotations

import io
from collections.abc import Sequence

from inforce.publish.proposal import PARTS, Proposal
from inforce.publish.word.omml import xml_safe
from inforce.publish.word.redline import RedlineWriter
from inforce.publish.word.tracked import Writer


def proposal_docx(proposal: Proposal) -> bytes:
    writer = Writer(proposal.amendment.id)
    redline = RedlineWriter(writer, proposal.amendment.id)

    def part(number: int, paragraphs: Sequence[str] = ()) -> None:
        writer.heading(f"Part {number}. {PARTS[number - 1]}", 1)
        for text in paragraphs:
            writer.paragraph(text)

    writer.document.core_properties.title = xml_safe(proposal.title)[:250]
    writer.heading(proposal.title, 0)
    part(1)
    writer.table(proposal.information, headed=False)
    part(2)
    if history := [(issue.version, str(issue.date), issue.reason) for issue in proposal.amendment.history]:
        writer.table([("Version", "Date", "Reason for issuing"), *history])
    writer.table(proposal.dates, headed=False)
    part(3, proposal.explanation)
    if priced := proposal.priced:
        writer.heading("Impact", 2)
        writer.paragraph(priced.headline)
        writer.paragraph(" ".join(priced.basis))
        for table in priced.tables:
            writer.table([table.headings, *table.lines], numbers=True)
            if table.note:
                writer.remark(table.note)
        for note in priced.notes:
            writer.paragraph(note)
    part(4)
    redline.stages(proposal.redline)
    part(5, proposal.decision)
    redline.appendix()
    content = io.BytesIO()
    writer.document.save(content)
    return content.getvalue()
