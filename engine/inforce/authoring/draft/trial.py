"""Tries a derived amendment on the rules before it is saved, so that errors point at the draft's lines."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import attrs

from inforce.authoring.check.rule_tables import RowChecker
from inforce.authoring.draft.changes import provision_fields
from inforce.authoring.draft.kept_examples import kept_examples
from inforce.authoring.format_differences import without_choices
from inforce.diagnostics import Diagnostic, InforceError, Place, refusal
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.table_rows import read_rows
from inforce.rulebook.model import Amendment
from inforce.rulebook.source import Block
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import formula_faults


def try_out(amendment: Amendment, draft: Block, before: Timeline, day: date) -> list[Diagnostic]:
    """Raises what is wrong on its first day, and returns warnings about later days."""
    after = before.with_amendment(amendment, day)
    version = after.on(day)
    analysis = Analyses(after).of(version)
    rows = RowChecker().findings(Analysis(after, _with_draft_rows(version, draft)))
    faults = [*formula_faults(analysis), *(own for own in rows if own.severity == "error")]
    if own := [fault for fault in faults if fault.place and fault.place.file == draft.place.file]:
        raise InforceError(*own)
    _require_as_edited(amendment, draft, version)
    return [
        *_later_conflicts(before, after),
        *_later_values(amendment, after, day),
        *kept_examples(amendment, before, day),
    ]


def _with_draft_rows(version: Version, draft: Block) -> Version:
    """The derived change holds only some lines, so faults in cells are looked for where they were typed."""
    tables = dict(version.tables)
    for name, fields in draft.get("table_rows", {}).items():
        if written := tables[name].written:
            rows = tuple(read_rows(tables[name], fields["rows"], "", Faults()))
            tables[name] = attrs.evolve(tables[name], written=attrs.evolve(written, rows=rows))
    return attrs.evolve(version, tables=tables)


def _require_as_edited(amendment: Amendment, draft: Block, version: Version) -> None:
    changed = {change.target for change in amendment.changes if change.action not in ("set", "table")}
    for fields in draft.get("provisions", ()):
        found = version.provisions.get(fields["id"])
        # A draft may spell out choices that its rules imply, or be older than those that they spell out.
        wordings = [without_choices(provision_fields(own)) for own in (fields, found.fields if found else {})]
        if fields["id"] in changed and wordings[0] != wordings[1]:
            message = f"the edit of {fields['id']} would not hold on {version.span.first}"
            hint = f"Check its 'ends', and what else changes it: inforce log {fields['id']}"
            raise refusal("conflict", message, fields["id"].place, hint)


def _later_conflicts(before: Timeline, after: Timeline) -> Iterator[Diagnostic]:
    """The first for each change of the draft, since its mend does away with the rest."""
    old = {conflict for version in before.versions for conflict in version.conflicts}
    firsts: dict[Place | None, Diagnostic] = {}
    for conflict in (own for version in after.versions for own in version.conflicts if own not in old):
        firsts.setdefault(conflict.place, conflict)
    return (attrs.evolve(after.dated(conflict), severity="warning") for conflict in firsts.values())


def _later_values(amendment: Amendment, after: Timeline, day: date) -> Iterator[Diagnostic]:
    for own in (change for change in amendment.changes if change.action == "set" and change in after.schedule.changes):
        later = {
            span.first: change
            for change, span in after.schedule.changes.items()
            if (change.action, change.target) == ("set", own.target)
            and day < span.first <= after.schedule.changes[own].last
        }
        dated = after.vocabulary.parameters[own.target].dated
        setters = {at: ("the manifest", value) for at, value in dated if day < at <= after.schedule.changes[own].last}
        setters |= {at: (change.amendment, change.fields["value"]) for at, change in later.items()}
        if setters:
            first = min(setters)
            message = f"{setters[first][0]} sets {own.target} to {setters[first][1]} from {first}"
            hint = f"Your value holds until then. To keep it longer, start another draft on {first}."
            yield Diagnostic("conflict", message, own.place, hint, severity="warning")
