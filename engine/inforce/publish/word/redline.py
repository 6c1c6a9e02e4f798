"""A proposal's redline in Word. The amendment's own words and equations are tracked, and what explains them is not."""

from __future__ import annotations

from collections.abc import Sequence

from docx.enum.text import WD_COLOR_INDEX
from docx.shared import Inches, Pt
from docx.text.paragraph import Paragraph

from inforce.publish.arrangement import Arranged, Formula, Line, arrange, ending, stage_words
from inforce.publish.math.equations import Equation
from inforce.publish.math.findings import Finding, Phrases
from inforce.publish.math.layout import width
from inforce.publish.math.where import Term
from inforce.publish.word.omml import equation_lines, inline_runs, xml_safe
from inforce.publish.word.tracked import Kind, Writer
from inforce.review.diff.markup import Piece
from inforce.review.diff.redline import Edit, Redline

APPENDIX = "Appendix. Symbols and invented cases"
_HEADING_KINDS: dict[str, Kind] = {"inserted": "inserted", "repealed": "deleted"}
# The most characters of a symbol that fit in a table's first column.
_WIDEST = 21
_KEY = (
    "The tracked changes are this amendment's own words and equations. An equation that is taken out is shaded, under "
    "a caption that says so. Small print that is not tracked only explains the change."
)


class RedlineWriter:
    """Writes the edits, and keeps for the appendix what they set aside."""

    def __init__(self, writer: Writer, amendment: str) -> None:
        self._writer, self._amendment = writer, amendment
        # Each meaning of each name, with the stage in which it is first used.
        self._terms: dict[str, dict[Term, str]] = {}
        self._cases: dict[Finding, int] = {}

    def stages(self, redline: Redline) -> None:
        writer = self._writer
        writer.remark(_KEY)
        for stage in redline.stages:
            heading, small_print = stage_words(stage)
            _tag(writer.heading(heading, 2), "date assumed" * stage.is_assumed)
            if small_print:
                writer.remark(small_print).paragraph_format.keep_with_next = True
            for edit in sorted(stage.edits, key=lambda own: self._amendment in own.undone):
                if self._amendment in edit.undone:
                    writer.heading(edit.heading, 3)
                    writer.remark(ending(edit, self._amendment))
                    continue
                shown = arrange(edit)
                self._edit(edit, shown)
                for term in (own for own in shown.terms if own.text):
                    self._terms.setdefault(term.name, {}).setdefault(term, heading)
        if redline.assumed_dates:
            writer.heading("Assumed dates", 2)
        for reason in redline.assumed_dates:
            writer.remark(reason)

    def appendix(self) -> None:
        writer = self._writer
        if self._terms or self._cases:
            writer.heading(APPENDIX, 1)
        if self._terms:
            table = writer.two_columns(2.2)
            for meanings in sorted(self._terms.values(), key=lambda own: next(iter(own)).role == "index"):
                for term, stage in meanings.items():
                    symbol, meaning = writer.small_row(table, stacked=width(term.symbol) > _WIDEST)
                    self._sentence(symbol, (term.symbol, " "))
                    meaning.add_run(xml_safe(f"{stage}: {term.text}" if len(meanings) > 1 else term.text))
                    if term.assumed:
                        _tag(meaning, "assumed")
                        meaning.add_run(xml_safe(f" {term.assumed}"))
            writer.remark()
        for finding, number in self._cases.items():
            lead = writer.remark(lead=f"Case {number}.")
            lead.paragraph_format.keep_with_next = True
            self._sentence(lead, finding.phrases)
            for fact in finding.case:
                paragraph = writer.remark()
                paragraph.paragraph_format.left_indent, paragraph.paragraph_format.space_after = Inches(0.3), Pt(1)
                self._sentence(paragraph, fact.phrases)
                _tag(paragraph, "assumed" * fact.is_assumed)

    def _edit(self, edit: Edit, shown: Arranged) -> None:
        writer = self._writer
        heading = [Piece(_HEADING_KINDS.get(edit.action, "same"), edit.heading)]
        if edit.moved_from:
            moved = Piece("deleted", edit.moved_from), Piece("inserted", edit.section)
            heading = [*moved, Piece("same", f" {edit.title}")]
        writer.tracked(writer.heading("", 3), heading)
        if shown.text:
            writer.tracked(writer.paragraph(), shown.text.marked.pieces)
        for formula in shown.formulas:
            self._formula(formula)
        for line in shown.lines:
            paragraph = writer.paragraph()
            writer.tracked(paragraph, [Piece(line.marked.kind, f"{line.label}: "), *line.marked.pieces])
            _tag(paragraph, line.tag)
            self._findings(line.findings)
        self._definitions(shown.definitions)
        for check in shown.checks:
            self._formula(check)
        for note in (*shown.assumptions, *shown.defects):
            writer.remark(note.text, f"{note.lead}.")

    def _formula(self, formula: Formula) -> None:
        before, after = formula.change.before, formula.change.after
        self._equation(before, "deleted", "Old {}, taken out:")
        self._equation(after, "inserted", "New {}, in its place:" if before else "New {}:")
        if formula.scope:
            self._writer.tracked(self._writer.remark(), formula.scope.marked.pieces)
        self._findings(formula.findings)

    def _equation(self, equation: Equation | None, kind: Kind, caption: str) -> None:
        """It comes or goes whole, so that accepting or rejecting the change always leaves a sound equation."""
        if not equation:
            return
        # LibreOffice does not strike out or underline an equation, so the caption and the shading say which it is.
        writer, paragraphs = self._writer, [self._writer.remark()]
        writer.tracked(
            paragraphs[0], [Piece(kind, caption.format("data check" if equation.kind == "check" else "formula"))]
        )
        for index, line in enumerate(equation_lines(equation)):
            paragraphs.append(writer.paragraph())
            paragraphs[-1].paragraph_format.first_line_indent = Inches(0.4 if index else 0.15)
            writer.math(paragraphs[-1], line, kind)
            writer.track_mark(paragraphs[-1], kind)
        for paragraph in paragraphs:
            paragraph.paragraph_format.keep_with_next = paragraph is not paragraphs[-1]
            if kind == "deleted":
                writer.shade_as_deleted(paragraph)

    def _definitions(self, lines: Sequence[Line]) -> None:
        if not lines:
            return
        table = self._writer.two_columns(2.2)
        for line in lines:
            kind = line.marked.kind
            name, meaning = self._writer.small_row(table, kind, bool(line.symbol and width(line.symbol) > _WIDEST))
            for run in inline_runs(line.symbol) if line.symbol else ():
                self._writer.math(name, run, kind)
            self._writer.tracked(name, [Piece(kind, " " if line.symbol else line.label)])
            self._writer.tracked(meaning, line.marked.pieces)
        self._writer.remark().paragraph_format.space_after = Pt(0)

    def _findings(self, findings: Sequence[Finding]) -> None:
        for finding in findings:
            paragraph = self._writer.remark(lead=finding.lead)
            self._sentence(paragraph, finding.phrases)
            if finding.case:
                paragraph.add_run(f" See case {self._cases.setdefault(finding, len(self._cases) + 1)} in the appendix.")
                _tag(paragraph, "uses assumed values" * finding.is_assumed)

    def _sentence(self, paragraph: Paragraph, phrases: Phrases) -> None:
        for own in phrases:
            if isinstance(own, str):
                paragraph.add_run(xml_safe(own))
            else:
                for run in inline_runs(own):
                    self._writer.math(paragraph, run)


def _tag(paragraph: Paragraph, text: str) -> None:
    if text:
        paragraph.add_run(" ")
        paragraph.add_run(f"({text})").font.highlight_color = WD_COLOR_INDEX.YELLOW
