"""The wording for things that a run asks for and cannot have."""

from __future__ import annotations

from collections.abc import Iterable

from inforce.calendar import Calendar, Span, spans_text
from inforce.diagnostics import Diagnostic, Place, listing
from inforce.plan.facts import Facts
from inforce.rulebook.outlines import one_line
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.vocabulary import Table


def days_in_force(analyses: Analyses, name: str) -> list[Span]:
    return [version.span for version in analyses.timeline.versions if name in analyses.of(version).declarations]


def not_in_force(analyses: Analyses, name: str, span: Span) -> Diagnostic:
    timeline, spans = analyses.timeline, days_in_force(analyses, name)
    message, hint = (
        f"{name} is not in force on {span}",
        "Settle days on which it is, and that look back only at such days.",
    )
    if spans:
        message += f": its dates are {spans_text(spans)}"
    declaring = {
        analyses.of(version).definitions[name][0][0].id for version in timeline.versions if version.span in spans
    }
    for change, holds in timeline.schedule.changes.items():
        if change.action == "repeal" and change.target in declaring and span.last in holds:
            message += f", and {change.amendment} repealed it from {holds.first}"
            return Diagnostic("not-in-force", message, hint=one_line(change.fields.get("note", hint)))
    for id in timeline.schedule.left_out:
        amendment = timeline.book.amendments.get(id)
        if amendment and any(name in change.fields.get("defines", ()) for change in amendment.changes):
            hint = f"It comes with {id}, which is left out because {timeline.schedule.left_out[id]}. See --with."
    return Diagnostic("not-in-force", message, hint=hint)


def no_value(timeline: Timeline, name: str, span: Span) -> Diagnostic:
    valued = [version.span for version in timeline.versions if version.parameters[name].value is not None]
    message = f"the parameter {name} has no value on {span}"
    if valued:
        message += f": it has one {_during(valued)}"
    place = timeline.vocabulary.parameters[name].name.place
    return Diagnostic("no-value", message, place, f"Give it a value for those days, or run with --set {name}=VALUE.")


def no_table(table: Table, facts: Facts) -> Diagnostic:
    place = Place(str(facts.folder)) if facts.folder else None
    hint = f"Add {table.name}.csv with the columns {listing(table.headings, limit=20)}."
    return Diagnostic("missing-table", f"the data has no table {table.name}", place, hint)


def empty_window(table: str, periods: Iterable[int], window: range, facts: Facts, calendar: Calendar) -> Diagnostic:
    message = (
        f"{table} has no rows in {listing([calendar.periods.text(period) for period in sorted(periods)])}, "
        f"within the window {calendar.periods.text(window[0])} to {calendar.periods.text(window[-1])}"
    )
    hint = "Add those rows, or correct the window. If the table may have none, mark it 'sparse: true'."
    return Diagnostic("missing-data", message, facts.where(table), hint)


def _during(spans: list[Span]) -> str:
    text = spans_text(spans)
    return text if text.startswith("from") else f"for {text}"
