"""A Word document, with the few kinds of paragraph and table that a proposal needs, plain or as tracked changes."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from itertools import count, pairwise
from typing import Any, Literal

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt
from docx.table import Table
from docx.text.paragraph import Paragraph

from inforce.publish.word.omml import xml_safe
from inforce.review.diff.markup import Marked, Piece

Kind = Literal["inserted", "deleted", "same"]
# The style of whatever explains the rules and is no part of them.
REMARK = "Remark"
_DELETED_FILL = "FBDADA"


class Writer:
    def __init__(self, author: str) -> None:
        self.document, self._author, self._revisions = docx.Document(), str(author), count(1)
        self.document.core_properties.author = self.document.core_properties.comments = ""
        styles = self.document.styles
        styles["Normal"].font.size, styles["Normal"].paragraph_format.space_after = Pt(10.5), Pt(5)
        styles["Title"].font.size = Pt(18)
        remark = styles.add_style(REMARK, styles["Normal"].type)
        remark.base_style, remark.font.size, remark.paragraph_format.space_after = styles["Normal"], Pt(9), Pt(3)

    def heading(self, text: str, level: int) -> Paragraph:
        return self.document.add_paragraph(xml_safe(text), f"Heading {level}" if level else "Title")

    def paragraph(self, text: str = "") -> Paragraph:
        return self.document.add_paragraph(xml_safe(text))

    def remark(self, text: str = "", lead: str = "") -> Paragraph:
        paragraph = self.document.add_paragraph(style=REMARK)
        if lead:
            paragraph.add_run(xml_safe(f"{lead} ")).bold = True
        paragraph.add_run(xml_safe(text))
        return paragraph

    def table(self, rows: Sequence[Sequence[str]], headed: bool = True, numbers: bool = False) -> None:
        table = self.document.add_table(0, len(rows[0]), "Table Grid") if headed else self.two_columns(1.5)
        for line, row in enumerate(rows):
            for column, (cell, text) in enumerate(zip(table.add_row().cells, row, strict=True)):
                cell.paragraphs[0].add_run(xml_safe(text)).bold = (line if headed else column) == 0
                cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT if numbers and column else None
        self.paragraph()

    def two_columns(self, first: float) -> Table:
        table: Table = self.document.add_table(0, 2, "Table Grid")
        table.autofit = False
        table.columns[0].width, table.columns[1].width = Inches(first), Inches(6 - first)
        return table

    def small_row(self, table: Table, kind: Kind = "same", stacked: bool = False) -> list[Paragraph]:
        """The paragraph of each cell. An equation cannot wrap, so a wide one is `stacked` above the other."""
        row = table.add_row()  # type: ignore[no-untyped-call]
        properties = row._tr.get_or_add_trPr()
        properties.append(OxmlElement("w:cantSplit"))
        if kind != "same":
            properties.append(self._revision(kind))
        paragraphs = [cell.paragraphs[0] for cell in row.cells]
        if stacked:
            whole = row.cells[0].merge(row.cells[1])
            paragraphs = [whole.paragraphs[0], whole.add_paragraph()]
            paragraphs[1].paragraph_format.left_indent = table.columns[0].width
        for own in paragraphs:
            own.style = REMARK
        return paragraphs

    def math(self, paragraph: Paragraph, element: Any, kind: Kind = "same") -> None:
        # The revision goes around the equation. LibreOffice drops the runs of one that has revisions inside.
        if kind != "same":
            revision = self._revision(kind)
            revision.append(element)
            element = revision
        paragraph.paragraph_format.element.append(element)

    def tracked(self, paragraph: Paragraph, pieces: Sequence[Piece]) -> None:
        pieces = [piece for piece in pieces if piece.text]
        for before, piece in pairwise([Piece("same", ""), *pieces]):
            if (before.kind, piece.kind) == ("deleted", "inserted") and not piece.text[0].isspace():
                # Or 4.50 and 6.00 would read as 4.506.00. Being put in and taken out, the gap goes either way.
                self._run(paragraph, "  ", "inserted", "deleted")
            self._run(paragraph, piece.text, piece.kind)
        if (kind := Marked(tuple(pieces)).kind) != "same":
            self.track_mark(paragraph, kind)

    def _run(self, paragraph: Paragraph, text: str, *kinds: Kind) -> None:
        run = paragraph.add_run(xml_safe(text)).element
        for revision in (self._revision(kind) for kind in kinds if kind != "same"):
            run.addprevious(revision)
            revision.append(run)
        for own in run.findall(qn("w:t")) if "deleted" in kinds else ():
            own.tag = qn("w:delText")

    def track_mark(self, paragraph: Paragraph, kind: Kind) -> None:
        """A paragraph that comes or goes whole takes its mark with it, so that no empty line is left."""
        mark = OxmlElement("w:rPr")
        mark.append(self._revision(kind))
        paragraph.paragraph_format.element.get_or_add_pPr().append(mark)

    def shade_as_deleted(self, paragraph: Paragraph) -> None:
        """The shading is itself a tracked change, so a deletion that is rejected loses it. Call this last."""
        properties = paragraph.paragraph_format.element.get_or_add_pPr()
        earlier = OxmlElement("w:pPr")
        earlier.extend(deepcopy(own) for own in properties if own.tag != qn("w:rPr"))
        shading = OxmlElement("w:shd", {qn("w:val"): "clear", qn("w:color"): "auto", qn("w:fill"): _DELETED_FILL})
        properties.insert_element_before(shading, "w:spacing", "w:ind", "w:jc", "w:rPr")
        change = self._numbered("w:pPrChange")
        change.append(earlier)
        properties.append(change)

    def _revision(self, kind: Kind) -> Any:
        return self._numbered("w:ins" if kind == "inserted" else "w:del")

    def _numbered(self, tag: str) -> Any:
        return OxmlElement(tag, {qn("w:id"): str(next(self._revisions)), qn("w:author"): self._author})
