"""A proposal as a Word document, whose redline is tracked changes that can be accepted or rejected."""

from __future__ import annotations

import io
from collections.abc import Sequence
from itertools import count
from typing import Any, Literal

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt
from docx.text.paragraph import Paragraph

from inforce.publish.math.equations import Equation, of_edit, where_list
from inforce.publish.math.where import Term
from inforce.publish.proposal import PARTS, Proposal
from inforce.publish.word.omml import equation_lines, inline, xml_safe
from inforce.review.diff.markup import Piece
from inforce.review.diff.redline import Edit

Kind = Literal["inserted", "deleted", "same"]
_HEADING_KINDS: dict[str, Kind] = {"inserted": "inserted", "repealed": "deleted"}


def proposal_docx(proposal: Proposal) -> bytes:
    writer = _Writer(proposal.amendment.id)
    writer.document.core_properties.title = xml_safe(proposal.title)[:250]
    writer.heading(proposal.title, 0)
    writer.part(1)
    writer.table(proposal.information, headed=False)
    writer.part(2)
    if history := [(issue.version, str(issue.date), issue.reason) for issue in proposal.amendment.history]:
        writer.table([("Version", "Date", "Reason for issuing"), *history])
    writer.table(proposal.dates, headed=False)
    writer.part(3, proposal.explanation)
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
    writer.part(4)
    for stage in proposal.redline.stages:
        writer.heading(stage.heading, 2)
        for edit in stage.edits:
            writer.edit(edit)
    for reason in proposal.redline.assumed_dates:
        writer.remark(f"Assumed: {reason}")
    writer.part(5, proposal.decision)
    content = io.BytesIO()
    writer.document.save(content)
    return content.getvalue()


class _Writer:
    def __init__(self, author: str) -> None:
        self.document, self.author, self.revisions = docx.Document(), str(author), count(1)
        self.document.core_properties.author = self.document.core_properties.comments = ""
        self.document.styles["Normal"].font.size = Pt(10.5)
        self.document.styles["Normal"].paragraph_format.space_after = Pt(5)
        self.document.styles["Title"].font.size = Pt(18)

    def heading(self, text: str, level: int) -> Paragraph:
        return self.document.add_paragraph(xml_safe(text), f"Heading {level}" if level else "Title")

    def part(self, number: int, paragraphs: Sequence[str] = ()) -> None:
        self.heading(f"Part {number}. {PARTS[number - 1]}", 1)
        for text in paragraphs:
            self.paragraph(text)

    def paragraph(self, text: str = "") -> Paragraph:
        return self.document.add_paragraph(xml_safe(text))

    def remark(self, text: str) -> None:
        run = self.paragraph().add_run(xml_safe(text))
        run.italic, run.font.size = True, Pt(9)

    def table(self, rows: Sequence[Sequence[str]], headed: bool = True, numbers: bool = False) -> None:
        table = self.document.add_table(0, len(rows[0]), "Table Grid")
        if not headed:
            table.autofit = False
            table.columns[0].width, table.columns[1].width = Inches(1.5), Inches(4.5)
        for line, row in enumerate(rows):
            for column, (cell, text) in enumerate(zip(table.add_row().cells, row, strict=True)):
                cell.paragraphs[0].add_run(xml_safe(text)).bold = (line if headed else column) == 0
                cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT if numbers and column else None
        self.paragraph()

    def edit(self, edit: Edit) -> None:
        pieces = [Piece(_HEADING_KINDS.get(edit.action, "same"), edit.heading)]
        if edit.moved_from:
            pieces = [
                Piece("deleted", edit.moved_from),
                Piece("inserted", edit.section),
                Piece("same", f" {edit.title}"),
            ]
        self.tracked(self.heading("", 3), pieces)
        for field in (field for field in edit.fields if not field.trees):
            whole = {piece.kind for piece in field.marked.pieces}
            label = "" if field.label == "text" else f"{field.label[0].upper()}{field.label[1:]}: "
            lead = Piece(whole.pop() if len(whole) == 1 else "same", label)
            self.tracked(self.paragraph(), [lead, *field.marked.pieces])
            if field.verdict:
                self.remark(str(field.verdict))
        changes = of_edit(edit)
        for change in changes:
            self.equation(change.before, "deleted", ", as it stands" if change.after else "")
            self.equation(change.after, "inserted", ", as amended" if change.before else "")
            for field in change.fields:
                if field.effect:
                    self.remark(field.effect.sentence)
                if field.verdict:
                    self.remark(f"{field.label[0].upper()}{field.label[1:]}: {field.verdict}")
        self.where(where_list(own.before for own in changes), where_list(own.after for own in changes))
        for reason in edit.unshown_assumptions:
            self.remark(f"Assumed: {reason}")

    def equation(self, equation: Equation | None, kind: Kind, state: str) -> None:
        """It comes or goes whole, so that accepting or rejecting the change always leaves a sound equation."""
        if not equation:
            return
        # LibreOffice does not strike out or underline an equation, so this caption shows which one it is.
        caption = self.paragraph()
        caption.paragraph_format.keep_with_next = True
        subject = "Check" if equation.kind == "check" else "Formula of"
        self.tracked(caption, [Piece(kind, f"{subject} {equation.name}{state}:")])
        lines = equation_lines(equation)
        for index, line in enumerate(lines):
            paragraph = self.paragraph()
            paragraph.paragraph_format.keep_with_next = line is not lines[-1]
            paragraph.paragraph_format.left_indent = Inches(0.4 if index else 0.15)
            self.math(paragraph, line, kind)
            self.track_mark(paragraph, kind)

    def where(self, before: Sequence[Term], after: Sequence[Term]) -> None:
        terms: list[tuple[Term, Kind]] = [(own, "deleted") for own in before if own not in after]
        terms += [(own, "same" if own in before else "inserted") for own in after]
        terms = sorted((pair for pair in terms if pair[0].text), key=lambda pair: pair[0].role == "index")
        if kinds := {kind for _, kind in terms}:
            lead = self.paragraph()
            lead.paragraph_format.keep_with_next = True
            self.tracked(lead, [Piece(kinds.pop() if len(kinds) == 1 else "same", "where")])
        for term, kind in terms:
            paragraph = self.paragraph()
            style = paragraph.paragraph_format
            style.left_indent, style.first_line_indent, style.space_after = Inches(2), Inches(-1.85), Pt(1)
            self.math(paragraph, inline(term.symbol), kind)
            assumed = f" Assumed: {term.assumed}" if term.assumed else ""
            self.tracked(paragraph, [Piece(kind, f" \t{term.text}{assumed}")])

    def math(self, paragraph: Paragraph, element: Any, kind: Kind) -> None:
        # The revision goes around the equation. LibreOffice drops the runs of one that has revisions inside.
        if kind != "same":
            revision = self.revision(kind)
            revision.append(element)
            element = revision
        paragraph.paragraph_format.element.append(element)

    def tracked(self, paragraph: Paragraph, pieces: Sequence[Piece]) -> None:
        for piece in (piece for piece in pieces if piece.text):
            run = paragraph.add_run(xml_safe(piece.text))
            if piece.kind != "same":
                revision = self.revision(piece.kind)
                run.element.addprevious(revision)
                revision.append(run.element)
            if piece.kind == "deleted":
                for text in run.element.findall(qn("w:t")):
                    text.tag = qn("w:delText")
        kinds = {piece.kind for piece in pieces}
        if kinds in ({"inserted"}, {"deleted"}):
            self.track_mark(paragraph, kinds.pop())

    def track_mark(self, paragraph: Paragraph, kind: Kind) -> None:
        """A paragraph that comes or goes whole takes its mark with it, so that no empty line is left."""
        mark = OxmlElement("w:rPr")
        mark.append(self.revision(kind))
        paragraph.paragraph_format.element.get_or_add_pPr().append(mark)

    def revision(self, kind: str) -> Any:
        attributes = {qn("w:id"): str(next(self.revisions)), qn("w:author"): self.author}
        return OxmlElement("w:ins" if kind == "inserted" else "w:del", attributes)
