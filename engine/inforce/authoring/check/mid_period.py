"""Checks a change of version in the middle of a period, where a value per period reads from both versions."""

from __future__ import annotations

from collections.abc import Iterator

from inforce.calendar import within_period
from inforce.diagnostics import Code, Diagnostic, InforceError
from inforce.formula.tree import Operation, Reference
from inforce.rulebook.timeline.versions import Version
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import reads

_HINT = "Start the change on the first day of a period, or "


def closing_analysis(analyses: Analyses, version: Version) -> Analysis | None:
    """The rules that values per period take in the version's last period, if they are another version's."""
    last = analyses.timeline.book.calendar.whole_period(version.span).last
    closing = analyses.timeline.covering(last)
    return None if closing is version or closing.conflicts else analyses.of(closing)


def mid_period_faults(analyses: Analyses, version: Version) -> Iterator[Diagnostic]:
    closing = None if version.conflicts else closing_analysis(analyses, version)
    if not closing:
        return
    early, calendar = analyses.of(version), analyses.timeline.book.calendar
    if early.declarations == closing.declarations and early.symbols == closing.symbols:
        return
    whole = calendar.whole_period(version.span)
    period = calendar.periods.text(calendar.period_of(whole)) if calendar.periods.is_calendar_month else whole
    for reader, other, is_early in ((closing, early, False), (early, closing, True)):
        days = f"on {other.version.span.overlap(whole)}"
        for name, declaration in reader.declarations.items():
            if declaration.grain and not declaration.span and within_period(declaration.grain) == is_early:
                for code, problem, mend in _mismatches(name, reader, other, is_early):
                    case = reader.variable(name).cases[0]
                    place = (case.definition.formula or case.definition.name).place_at(0)
                    message = f"{name} cannot be worked out in {period}: {problem} {days}"
                    yield Diagnostic(code, message, place, _HINT + mend, case.provision.section)
    outputs = set(early.outputs)
    for name in (name for name in closing.outputs if name in outputs):
        if early.settled_as(name) != closing.settled_as(name):
            owner, definition = next(pair for pair in closing.definitions[name] if pair[1].declaration)
            message = f"{name} cannot be settled for all of {period}: its unit or kind of output changes in that period"
            yield Diagnostic("unit", message, definition.name.place, _HINT + "give it a new name.", owner.section)


def _mismatches(name: str, reader: Analysis, other: Analysis, is_early: bool) -> Iterator[tuple[Code, str, str]]:
    """What a variable reads that takes its rules from the other version, where it is not the same thing."""
    try:
        if all(other.symbols.get(read) is reader.symbols[read] for read, _ in reads(reader, name, checks=False)):
            return
        nodes = [node for tree in reader.variable(name).formulas() for node in tree.walk()]
    except InforceError:
        return
    # A formula that tests the date may keep to the right days.
    if any(isinstance(node, Operation) and Reference.of("date") in node.children for node in nodes):
        return
    for read, steps in reads(reader, name, checks=False):
        grain = (
            reader.declarations[read].grain
            if read in reader.declarations and not reader.declarations[read].span
            else None
        )
        if steps or not grain or within_period(grain) == is_early:
            continue
        if read not in other.declarations:
            yield "not-in-force", f"it reads {read}, which is not in force", "read it only on its own dates."
        elif other.symbols[read].shape != reader.symbols[read].shape:
            yield "dimension", f"it reads {read}, which has other keys or another unit", f"give {read} a new name."
