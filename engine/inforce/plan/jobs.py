"""Decides which variables a run works out on which days, and why it leaves out the rest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import attrs

from inforce.calendar import Cycle, Span, merged, within_period
from inforce.diagnostics import Diagnostic, InforceError, listing, misuse, refusal, suggestion
from inforce.plan.facts import Facts
from inforce.plan.messages import no_table, not_in_force
from inforce.rulebook.model import Declaration
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.vocabulary import Vocabulary

NOT_IN_FORCE, PART_OF_A_PERIOD = "not in force", "it is per period, and these days are only part of one"


@attrs.frozen
class Job:
    name: str
    span: Span
    tables: tuple[str, ...]


@attrs.frozen
class Skipped:
    name: str
    spans: tuple[Span, ...]
    reason: str

    @property
    def lacks_data(self) -> bool:
        """Otherwise the rules have no such value on those days."""
        return not self.reason.startswith((NOT_IN_FORCE, PART_OF_A_PERIOD))


@attrs.frozen
class Jobs:
    jobs: tuple[Job, ...]
    skipped: tuple[Skipped, ...]


def variable_names(analyses: Analyses) -> list[str]:
    return analyses.variables


def choose_jobs(analyses: Analyses, facts: Facts, span: Span, only: Sequence[str]) -> Jobs:
    timeline, calendar = analyses.timeline, analyses.timeline.book.calendar
    parts = timeline.split(span)
    for part in parts:
        timeline.on(part.first)
    jobs, faults = list[Job](), list[Diagnostic]()
    skipped: dict[tuple[str, str], list[Span]] = defaultdict(list)
    for name in dict.fromkeys(only or analyses.outputs):
        if name not in analyses.on(span.last).declarations:
            _require_known(analyses, name)
        own, passed = _spans(analyses, name, span, parts)
        if not only:
            passed += [(NOT_IN_FORCE, days) for days in own if name not in analyses.on(days.last).outputs]
            own = [days for days in own if name in analyses.on(days.last).outputs]
        for reason, days in passed:
            reason = part_of_a_period(calendar.periods, span) if reason == PART_OF_A_PERIOD else reason
            skipped[name, reason].append(days)
        if only and not own:
            faults.append(_nothing_for(analyses, name, span, [reason for reason, _ in passed]))
        for days in own:
            declared = analyses.on(days.last).declarations.get(name)
            if declared and declared.kind in ("text", "date"):
                raise misuse(f"{name} is not a number, so it is not settled", "`inforce explain` shows its value.")
            tables = _tables(analyses, facts, name, days, faults)
            lacking = [t for t in tables if t not in facts.names and not timeline.vocabulary.tables[t].optional]
            if not lacking:
                jobs.append(Job(name, days, tables))
            elif only:
                faults.extend(_needed(timeline.vocabulary, table, facts, name) for table in lacking)
            else:
                skipped[name, f"the data has no {listing(sorted(lacking), 'or')}"].append(days)
    if faults:
        raise InforceError(*faults)
    left = tuple(Skipped(name, tuple(merged(spans)), reason) for (name, reason), spans in skipped.items())
    if not jobs:
        reasons = "; ".join(f"{skip.name}: {skip.reason}" for skip in left if skip.reason != NOT_IN_FORCE)
        hint = (
            "Name each file after its table. " + reasons if reasons else "Mark a variable with 'output', or use --only."
        )
        if reasons and "the data has no" not in reasons:
            hint = f"A value per period needs a whole one. Give --period {calendar.periods.argument(span)}."
        raise refusal("missing-table", f"no output can be settled for {span} from this data", hint=hint)
    return Jobs(tuple(sorted(jobs, key=lambda job: calendar.period_of(job.span))), left)


def part_of_a_period(periods: Cycle, span: Span) -> str:
    return PART_OF_A_PERIOD + ("" if periods.is_calendar_month else f": give --period {periods.argument(span)}")


def require_one_kind(analyses: Analyses, jobs: Sequence[Job]) -> None:
    firsts: dict[str, Job] = {}
    for job in jobs:
        first = firsts.setdefault(job.name, job)
        before, after = (analyses.on(own.span.last) for own in (first, job))
        if before.settled_as(job.name) != after.settled_as(job.name):
            was, now = (_kind_text(own.declarations[job.name]) for own in (before, after))
            message = f"{job.name} is {was} on {first.span} and {now} on {job.span}, which cannot be one result"
            raise refusal("unit", message, hint=f"Settle the days before {job.span.first} and those from it apart.")


def _kind_text(declaration: Declaration) -> str:
    kind = {"amount": "an amount", "figure": "a figure"}.get(declaration.output or "", "a variable")
    return f"{kind} in {declaration.unit}"


def _require_known(analyses: Analyses, name: str) -> None:
    changes = (change for amendment in analyses.timeline.book.amendments.values() for change in amendment.changes)
    known = {*variable_names(analyses), *(own for change in changes for own in change.fields.get("defines", ()))}
    if name not in known:
        raise misuse(f"the rulebook has no variable '{name}'", suggestion(name, known))


def _spans(analyses: Analyses, name: str, span: Span, parts: list[Span]) -> tuple[list[Span], list[tuple[str, Span]]]:
    own, passed = [], []
    for part in parts:
        month = analyses.timeline.book.calendar.whole_period(part)
        declaration = analyses.on(part.first).declarations.get(name)
        closing = analyses.on(min(month.last, span.last)).declarations.get(name)
        if declaration and within_period(declaration.grain):
            own.append(part)
        elif closing and closing.grain == "period":
            if month.overlap(span) != month:
                passed.append((PART_OF_A_PERIOD, part))
            elif part.last == month.last:
                own.append(month)
        elif declaration and not declaration.grain:
            own.extend([part] if part is parts[-1] else [])
        else:
            passed.append((NOT_IN_FORCE, part))
    return own, passed


def _tables(analyses: Analyses, facts: Facts, name: str, span: Span, faults: list[Diagnostic]) -> tuple[str, ...]:
    """An amount per period adds up shorter ones under their own days' rules, which may read other tables."""
    supplied, closing = facts.names, analyses.on(span.last)
    closures = [closure(closing, [name], supplied, warnings=False)]
    dated = [other for other in closures[0].variables if within_period(closing.declarations[other].grain)]
    for part in analyses.timeline.split(span)[:-1]:
        closures.append(closure(analyses.on(part.first), dated, supplied, warnings=False))
    faults.extend(fault for found in closures for fault in found.faults)
    return tuple(dict.fromkeys(table for found in closures for table in found.tables))


def _nothing_for(analyses: Analyses, name: str, span: Span, reasons: list[str]) -> Diagnostic:
    if PART_OF_A_PERIOD in reasons:
        message = f"{name} is an amount per period, and {span} holds no whole period in which it is in force"
        periods = analyses.timeline.book.calendar.periods
        hint = "Settle a whole period." if periods.is_calendar_month else f"Give --period {periods.argument(span)}."
        return Diagnostic("not-in-force", message, hint=hint)
    return not_in_force(analyses, name, span)


def _needed(vocabulary: Vocabulary, table: str, facts: Facts, name: str) -> Diagnostic:
    fault = no_table(vocabulary.tables[table], facts)
    hint = fault.hint
    if supplied := sorted(own for own in facts.names if own not in vocabulary.tables):
        hint += f" If the supplied {listing(supplied)} will do in its place, give it those headings and no rows."
    return attrs.evolve(fault, message=f"{fault.message}, which {name} needs", hint=hint)
