"""Variables that are per a span, such as a year from May or an account's bill."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from inforce.diagnostics import Diagnostic
from inforce.formula.shapes import Shape
from inforce.rulebook.model import Declaration, Definition
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.vocabulary import Vocabulary


def owners(vocabulary: Vocabulary) -> dict[str, str]:
    """For each dimension whose ids are spans, the dimension of their owners."""
    return {
        name: str(vocabulary.tables[str(own.listed_in)].column(own.span.owner).family)
        for name, own in vocabulary.dimensions.items()
        if own.span
    }


def with_span(written: Declaration, timeline: Timeline) -> Declaration:
    """A span stands in `per` where a time would. Such a variable has its value on the date on which each span ends."""
    registers = owners(timeline.vocabulary)
    spans = [name for name in written.dimensions if name in timeline.book.calendar.spans or name in registers]
    if written.grain or len(spans) != 1:
        return written
    dimensions = tuple(name for name in written.dimensions if name not in timeline.book.calendar.spans)
    if (owner := registers.get(spans[0])) and owner not in dimensions:
        dimensions = (next(own for own in timeline.vocabulary.declared.values() if own == owner), *dimensions)
    return attrs.evolve(written, dimensions=dimensions, grain="date", span=str(spans[0]))


def span_faults(definition: Definition, declared: Declaration, timeline: Timeline) -> Iterator[Diagnostic]:
    name, place, vocabulary = definition.name, definition.name.place, timeline.vocabulary
    spans = [own for own in declared.dimensions if own in timeline.book.calendar.spans]
    if spans or (not declared.grain and sum(own in owners(vocabulary) for own in declared.dimensions) > 1):
        yield Diagnostic("dimension", f"{name} is per more than one time or span", place, "Keep one of them in 'per'.")
    if declared.is_carried and (declared.grain not in ("date", "period") or declared.kind != "number"):
        hint = "Give it a unit, and put date, period or a span in 'per'."
        yield Diagnostic("type", f"{name} cannot be carried", place, hint)
    table = vocabulary.tables.get((declared.for_each or "").partition("[")[0].strip())
    if declared.span and table and table.grain:
        hint = "Name a table with no time, or test for rows with count(listed(table), over = date)."
        yield Diagnostic(
            "dimension", f"{name} is per {declared.span}, but {table.name} is by {table.grain}", place, hint
        )


def stating_shapes(declared: Shape, vocabulary: Vocabulary) -> list[Shape]:
    """The shapes of a column that can state a carried value."""
    plain = attrs.evolve(declared, spans=frozenset())
    if owner := owners(vocabulary).get(declared.time or ""):
        return [plain, attrs.evolve(plain, dimensions=plain.dimensions - {owner})]
    return [attrs.evolve(plain, grain="date") if declared.spans else plain]
