"""Describes a timeline, a version and its provisions as plain dicts, for terminal and JSON output."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from typing import Any

from inforce.calendar import LAST_DAY, Calendar, Span, day_of, spans_text
from inforce.decimals import format_number
from inforce.diagnostics import listing, refusal
from inforce.rulebook.functions import Functions
from inforce.rulebook.model import BASELINE, Amendment, Book, Definition, Provision, Rounding, WrittenChoices
from inforce.rulebook.search import matching, unknown_provision
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.vocabulary import FROM, Column, Parameter, Table
from inforce.rulebook.written_rows import WrittenRows

_CHOICE_WORDS = {
    "own-time": "takes the parameters of each term's own time",
    "period-start": "takes the parameters of the period's first day",
    "period-end": "takes the parameters of the period's last day",
    "found": "goes through only the keys found in the data",
    "all": "goes through all keys",
}


def timeline_outline(timeline: Timeline) -> dict[str, Any]:
    book, schedule = timeline.book, timeline.schedule
    events = {name: fields for own in book.amendments.values() for name, fields in own.fields.get("events", {}).items()}
    events |= book.manifest.get("events", {})
    starts = {id: span.first for id, span in schedule.amendments.items()}
    return {
        "rulebook": {"title": book.title, "location": book.location},
        "versions": [{**_version(version), "causes": list(version.causes)} for version in timeline.versions],
        "amendments": [
            _amendment(timeline, own)
            for own in sorted(book.amendments.values(), key=lambda a: starts.get(a.id, LAST_DAY))
        ],
        "unreadable": sorted(book.broken),
        "events": [
            {
                "name": name,
                "description": one_line(fields.get("description", "")),
                "date": str(schedule.events[name]) if name in schedule.events else None,
                "assumed": one_line(fields.get("assumed", "")) if name not in timeline.scenario.assume else "",
            }
            for name, fields in sorted(
                events.items(), key=lambda pair: (schedule.events.get(pair[0], LAST_DAY), pair[0])
            )
        ],
    }


def version_outline(timeline: Timeline, day: date, wanted: str | None = None) -> dict[str, Any]:
    version = timeline.on(day)
    tables = {**timeline.vocabulary.tables, **version.tables}
    provisions = matching(version.provisions.values(), wanted) if wanted else list(version.provisions.values())
    parameters = [own for name, own in version.parameters.items() if wanted in (None, name)]
    if wanted and not provisions and not parameters and wanted not in tables:
        spans = [other.span for other in timeline.versions if matching(other.provisions.values(), wanted)]
        if not spans:
            raise unknown_provision(timeline, wanted)
        message = f"{wanted} is not in force on {day}: its dates are {spans_text(spans)}"
        raise refusal("not-in-force", message, hint=f"Try --on {spans[-1].first}.")
    return {
        "on": str(day),
        **_version(version),
        "provisions": [provision_outline(provision, version) for provision in provisions],
        "parameters": [parameter_outline(parameter) for parameter in parameters],
        "tables": [table_outline(table) for name, table in tables.items() if wanted in (None, name)],
    }


def provision_outline(provision: Provision, version: Version) -> dict[str, Any]:
    return {
        "id": provision.id,
        "section": provision.section,
        "title": provision.title,
        "text": version.wording(provision),
        "origin": origin_of(provision),
        "assumed": one_line(provision.assumed),
        "defects": list(map(one_line, provision.defects)),
        **_function_outlines(provision, Functions(version)),
        "defines": [definition_outline(definition) for definition in provision.definitions],
        "checks": [
            {
                "id": c.id,
                "guards": c.guards,
                "for_each": c.for_each,
                "require": one_line(c.require),
                "message": one_line(c.message),
                "severity": "warning" if c.warns else "error",
                **choices_outline(c.written),
            }
            for c in provision.checks
        ],
        "examples": [example.title for example in provision.examples],
        "file": str(provision.id.place),
    }


def _function_outlines(provision: Provision, functions: Functions) -> dict[str, Any]:
    """Its own functions, and those of other provisions that it calls. Left out where there are none."""
    groups = {"functions": provision.functions, "calls": functions.borrowed_by(provision)}
    return {
        key: [
            {
                "name": own.name,
                "of": list(own.arguments),
                "description": one_line(own.description),
                "formula": one_line(own.formula),
                "section": functions.provisions[own.name].section,
                "origin": own.origin,
            }
            for own in group
        ]
        for key, group in groups.items()
        if group
    }


def definition_outline(definition: Definition) -> dict[str, Any]:
    outline: dict[str, Any] = {"name": definition.name}
    if declared := definition.declaration:
        outline |= {
            "description": one_line(declared.description),
            "per": [*declared.dimensions, *filter(None, [declared.grain])],
            "unit": declared.unit,
            "round": declared.rounding and rounding_text(declared.rounding),
            "output": declared.output,
            "for_each": declared.for_each,
            "stated_in": declared.stated_in,
            **({} if declared.opens_at is None else {"opens_at": format_number(declared.opens_at)}),
        }
    when, formula = (text and one_line(text) for text in (definition.when, definition.formula))
    return outline | {
        "when": when,
        "formula": formula,
        **choices_outline(definition.written),
        "origin": definition.origin,
    }


def choices_outline(written: WrittenChoices) -> dict[str, Any]:
    """Only the fields that are written."""
    fields = {"parameters_at": written.parameters_at, "keys": written.keys, "repeats": list(written.repeats or ())}
    return {key: value for key, value in fields.items() if value}


def choices_text(fields: Mapping[str, Any]) -> str:
    """The choices among an outline's fields, in words."""
    words = [_CHOICE_WORDS[fields[key]] for key in ("parameters_at", "keys") if key in fields]
    if fields.get("repeats"):
        words.append(f"repeats all of {listing(fields['repeats'], limit=100)} at each shorter time")
    return "; ".join(words)


def parameter_outline(parameter: Parameter) -> dict[str, Any]:
    return {
        "name": parameter.name,
        "description": one_line(parameter.description),
        "value": parameter.value,
        "unit": "" if parameter.unit == "1" else parameter.unit,
        "choices": list(parameter.choices),
        "assumed": one_line(parameter.assumed),
        "origin": parameter.origin,
    }


def _time_held(column: Column, table: Table) -> str:
    time = table.time
    if valid := table.valid:
        if column.name == FROM:
            return f"start of the first {table.grain} in which the row holds, in {valid.zone or 'local time'}"
        return f"{'last day on which it holds' if valid.through else 'when it no longer holds'}; blank for no end"
    if not time or column.kind in ("date", "interval"):
        return column.kind
    grain = "hour" if time.minutes == 60 else f"{time.minutes}-minute interval" if time.minutes else table.grain
    if time.column:
        return f"{time.marks} of the {grain}, in {time.zone or 'local time'}"
    return f"{grain} of the day, counted from 1" if time.number else "hour ending on the clock"


def table_outline(table: Table) -> dict[str, Any]:
    times = [
        {"heading": own.heading, "key": True, "holds": _time_held(own, table), "description": ""} for own in table.times
    ]
    columns = [
        {
            "heading": own.heading,
            "key": own in table.keys,
            "holds": _holds(own),
            "description": one_line(own.description),
        }
        for own in (*table.keys, *table.columns)
    ]
    return {
        "name": table.name,
        "description": one_line(table.description),
        "optional": table.optional,
        "sparse": table.sparse and not table.written,
        "columns": times + columns,
        **({"written": _written(table.written)} if table.written else {}),
    }


def _written(written: WrittenRows) -> dict[str, Any]:
    return {
        "in_force": written.in_force,
        "covers": spans_text(written.covers),
        "assumed": one_line(" ".join(written.assumed)),
        "rows": [{"cells": list(row.cells), "origin": row.origin} for row in written.rows],
    }


def calendar_text(calendar: Calendar) -> str:
    """Empty for days of 24 hours and calendar months."""
    periods, sentences = calendar.periods, []
    if zone := calendar.clock.zone:
        sentences.append(f"Times are on the clock of {zone}, so a day has more or fewer hours when the clocks change.")
    if not periods.is_calendar_month:
        day = periods.start.day
        first = {"day": "", "week": f" from {periods.start:%A}", "month": f" from day {day}"}
        written = first.get(periods.length, f" from {day} {periods.start:%B}")
        sentences.append(f"A billing period is a {periods.length}{written}, and is written as its first day.")
    return " ".join(sentences)


def origin_of(provision: Provision) -> list[str]:
    """The baseline and amendments that made a provision what it is, oldest first."""
    inserted = provision.history and provision.history[0].action == "insert"
    return list(dict.fromkeys([*([] if inserted else [BASELINE]), *(change.amendment for change in provision.history)]))


def rounding_text(rounding: Rounding) -> str:
    step = format_number(rounding.step)
    if rounding.mode in ("up", "down"):
        return f"{rounding.mode} to a multiple of {step}"
    return f"to {step}, halves {rounding.mode.replace('-', ' ')}"


def chapter_of(book: Book, section: str) -> str:
    """The title under the longest prefix that fits, or nothing."""
    fitting = [prefix for prefix in book.chapters if re.match(rf"{re.escape(prefix)}(?!(?<=[0-9])[0-9])", section)]
    return str(book.chapters[max(fitting, key=len)]) if fitting else ""


def one_line(text: str) -> str:
    return " ".join(text.split())


def _holds(column: Column) -> str:
    if column.kind == "number":
        holds = f"{'a number' if column.unit == '1' else column.unit}, to {column.decimals} decimals"
        return holds + _absence(column) + "; may be blank" * column.blank
    holds = " or ".join(_with_codes(own, column) for own in column.choices)
    holds = holds or {"text": "an id"}.get(column.kind, column.kind)
    listed = f" from {column.listed_in}" if column.listed_in else ""
    return holds + listed + _absence(column) + "; may be blank" * column.may_be_blank


def _with_codes(choice: str, column: Column) -> str:
    codes = [code for code, label in column.labels if label == choice] + ["any other code"] * (choice == column.other)
    return f"{choice} ({', '.join(codes)})" if codes else choice


def _absence(column: Column) -> str:
    default = Fraction(0) if column.absent_is_zero else column.default
    if default is None:
        at_most = f", for {column.holds_for} at most" if column.holds_for else ""
        return f"; holds until the next row{at_most}" * column.absent_is_latest
    text = format_number(default) if isinstance(default, Fraction) else default
    return f"; no row means {day_of(text) if isinstance(text, int) else text}"


def _days(span: Span | None) -> dict[str, str | None]:
    return {
        "first": str(span.first) if span else None,
        "last": str(span.last) if span and span.last < LAST_DAY else None,
    }


def _version(version: Version) -> dict[str, Any]:
    conflicts = [conflict.message for conflict in version.conflicts]
    return {
        "version": version.label,
        **_days(version.span),
        "amendments": list(version.amendments),
        "conflicts": conflicts,
    }


def _amendment(timeline: Timeline, amendment: Amendment) -> dict[str, Any]:
    return {
        "id": amendment.id,
        "title": amendment.title,
        "status": amendment.status,
        **_days(timeline.schedule.amendments.get(amendment.id)),
        "published": amendment.published and str(amendment.published),
        "assumed": "" if timeline.scenario.with_.get(amendment.id) else one_line(amendment.assumed),
        "left_out": timeline.schedule.left_out.get(amendment.id),
    }
