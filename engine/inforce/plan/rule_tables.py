"""Plans the reading of a table in the rules. Like a parameter, it is taken from the version of the term's own time."""

from __future__ import annotations

from collections.abc import Hashable
from datetime import date

from inforce.calendar import Span, day_number, spans_text
from inforce.diagnostics import Diagnostic
from inforce.plan.emptiness import all_of, any_of
from inforce.plan.reads import read_of
from inforce.plan.steps import Apply, Constant, Covered, Missing, RuleColumn, Step, Time
from inforce.plan.versions import Setting, note_other_values
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.vocabulary import Table


def rule_column(
    table: Table, column: str, kind: str, setting: Setting, analyses: Analyses, steps: dict[Hashable, Step]
) -> Step:
    """`steps` holds those already planned, which are shared."""
    timeline, name, span = analyses.timeline, table.name, setting.span

    def meaning_on(day: date) -> Hashable:
        written = analyses.on(max(day, timeline.book.start)).vocabulary.tables[name].written
        return written and written.meaning

    note_other_values(setting, name, meaning_on)
    # A list of dates may reach back before the rules begin. `covers` says how far.
    analysis = analyses.on(max(setting.day, timeline.book.start))
    table = analysis.vocabulary.tables[name]
    assert table.written
    place = timeline.vocabulary.declared[name].place
    if not table.written.in_force or (setting.day < timeline.book.start and not table.written.covers):
        days = span if setting.day in span else Span(setting.day, setting.day)
        held = [own.span for own in timeline.versions if (rows := own.tables[name].written) and rows.in_force]
        hint = f"Its dates are {spans_text(held)}." if held else "Apply the amendment that declares it."
        fault = Diagnostic("not-in-force", f"the table {name} is not in force on {days}", place, hint)
        return Missing(kind, (fault,), name=name, span=days)
    if (key := (name, column, analysis, span)) not in steps:
        read = read_of(table, column, span, setting.calendar, None)
        steps[key] = _where_covered(RuleColumn(kind, read, column, analysis=analysis, span=span), setting)
    return steps[key]


def _where_covered(column: RuleColumn, setting: Setting) -> Step:
    table, span = column.read.table, column.span
    covers = table.written.covers if table.written else ()
    if not covers or any(own.overlap(span) == span for own in covers):
        return column
    today = Time("date", setting.calendar.period_of(span))

    def compared(operation: str, day: date) -> Step:
        return Apply("condition", operation, (today, Constant("date", day_number(day))))

    inside = any_of(all_of([compared(">=", own.first), compared("<=", own.last)]) for own in covers)
    message = f"{table.name} covers only {spans_text(covers)}, and is read beyond that"
    hint = f"Extend it with an amendment: 'table: {table.name}', with 'covers' and any 'add_rows' for those days."
    return Covered(column.kind, "if", (inside, column, Missing(column.kind)), message=message, hint=hint)
