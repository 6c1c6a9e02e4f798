"""Finds the mistakes in a rulebook, in every version that it has or could have."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import attrs

from inforce.authoring.examples import ExampleRunner, worked_examples
from inforce.calendar import Span, spans_text
from inforce.diagnostics import Diagnostic, suggestion
from inforce.rulebook.analysis import Analyses, Analysis
from inforce.rulebook.dependencies import closure
from inforce.rulebook.model import CITATION, Book
from inforce.rulebook.scenario import Scenario
from inforce.rulebook.timeline import Timeline


@attrs.frozen
class Report:
    findings: tuple[Diagnostic, ...]
    versions: int
    examples: int


def check(book: Book, scenario: Scenario | None = None) -> Report:
    analyses = Analyses(Timeline(book, scenario))
    holds: dict[Diagnostic, list[Span]] = defaultdict(list)
    for version in analyses.timeline.versions:
        for finding in version.conflicts or _findings(analyses.of(version)):
            holds[finding].append(version.span)
    findings = [fault for faults in book.broken.values() for fault in faults]
    findings += [attrs.evolve(finding, dates=spans_text(spans)) for finding, spans in holds.items()]
    runner, examples = ExampleRunner(book), list(worked_examples(book))
    findings += [fault for worked in examples for fault in runner.run(worked)]
    return Report(tuple(findings), len(analyses.timeline.versions), len(examples))


def _findings(analysis: Analysis) -> Iterator[Diagnostic]:
    yield from closure(analysis, analysis.definitions).faults
    provisions = analysis.version.provisions
    for provision in provisions.values():
        for cited in CITATION.finditer(provision.text or ""):
            if provision.text and cited[1] not in provisions:
                hint = suggestion(cited[1], provisions, "Cite a provision that is in force, or reword the text.")
                place = provision.text.place_at(cited.start(1))
                yield Diagnostic(
                    "citation", f"the text cites {cited[1]}, which is not in force", place, hint, provision.section
                )
