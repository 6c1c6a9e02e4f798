"""Explains one value of a run, from the rules that the run kept and its unchanged inputs."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs
import polars as pl

from inforce.calendar import GRAINS, Calendar, Span, day_number, day_of, time_columns, within_period
from inforce.decimals import parse_number
from inforce.diagnostics import InforceError, Place, listing, misuse, refusal, suggestion
from inforce.execute.scope import ONE_ROW, Domain
from inforce.plan.jobs import variable_names
from inforce.review.explain.start_time import keys_at
from inforce.review.explain.tree import Explanation
from inforce.review.explain.variables import VariableExplainer
from inforce.rulebook.model import Declaration
from inforce.rulebook.vocabulary import Column
from inforce.runs.calculation import Calculation
from inforce.runs.saved_run import SavedRun
from inforce.runs.times import START
from inforce.runs.verify import CORRECTED
from inforce.tables.cells.ids_and_times import cell_reader
from inforce.tables.rows import TIME


def explain(
    folder: Path, name: str, keys: Mapping[str, str], data: Path | None = None, terms: int | None = 3
) -> Explanation:
    """Any variable can be explained. A key may be left out where the run's rows leave no doubt."""
    run = SavedRun(folder, data)
    if faults := run.changed_inputs():
        raise InforceError(*faults)
    analyses, span = run.analyses, run.request.span
    declared = [
        own.declarations[name] for own in map(analyses.of, analyses.timeline.versions) if name in own.declarations
    ]
    if not declared:
        raise misuse(f"the run's rules have no variable '{name}'", suggestion(name, variable_names(analyses)))
    in_span = [
        own.declarations[name]
        for part in analyses.timeline.split(span)
        if name in (own := analyses.on(part.first)).declarations
    ]
    declaration = (in_span or declared)[-1]
    dimensions = [analyses.timeline.vocabulary.dimensions[own] for own in declaration.dimensions]
    columns = [*dimensions, *(Column(own, own, own) for own in time_columns(declaration.grain))]
    keys = _without_start(keys, columns, declaration.grain, run.calendar)
    given, recorded, unlisted = _complete_keys(run, name, columns, keys)
    row, days = _row(given, columns, declaration, run)
    outside = recorded is None and declaration.grain is not None and days.overlap(span) != days
    # The run kept only the files that it read, so an earlier result is safe only where a balance was carried from it.
    was_used = days.first <= span.last and (declaration.is_carried or name not in run.record["outputs"])
    if outside and not was_used:
        raise misuse(f"the run did not settle {days}", f"Choose a time within {span}.")
    if name not in analyses.on(days.last).declarations:
        raise refusal("not-in-force", f"{name} is not in force on {days}", hint="Choose a time that the run settled.")
    calculation = Calculation(analyses, run.data(), None)
    plan = calculation.planner.plan(name, days)
    for dimension, error in unlisted.items():
        # A zero need not be listed, but an id that is nowhere in the data is a slip.
        if given[dimension] not in calculation.executor.ids(dimension, plan.rows)[dimension].to_list():
            raise error
    calculation.executor.require(plan, row)
    step = VariableExplainer(calculation.executor, terms).variable(plan.value, row)
    if recorded is not None and parse_number(recorded) != parse_number(step.value):
        message = f"the run has {recorded} for this row, but its rules and inputs now give {step.value}"
        raise refusal(
            "differs",
            message,
            Place(str(folder)),
            CORRECTED if run.record["format"] == 1 else "Run inforce verify to see what differs.",
        )
    # A carried balance or a window leads back to such days, but the run has no result there to check against.
    if outside:
        return attrs.evolve(step, note="; ".join(filter(None, [step.note, f"the run settled only {span}"])))
    return step


def step_json(step: Explanation) -> dict[str, Any]:
    fields = {
        name: value for name, value in attrs.asdict(step, recurse=False).items() if value and isinstance(value, str)
    }
    place = {"file": step.place.file, "line": step.place.line} if step.place else {}
    return {**fields, **place, "children": list(map(step_json, step.children))}


def _without_start(
    keys: Mapping[str, str], columns: list[Column], grain: str | None, calendar: Calendar
) -> Mapping[str, str]:
    """The keys, with a date, hour and interval in place of `start`, unless that is one of the variable's own."""
    is_own = any(START in (column.name, column.heading) for column in columns)
    if START not in keys or is_own or grain not in ("hour", "interval"):
        return keys
    found = keys_at(keys[START], grain, calendar)
    for column in (column for column in columns if column.name in found and column.name in keys):
        if _read(column, keys[column.name], calendar) != _read(column, found[column.name], calendar):
            message = f"start={keys[START]} is in {column.name} {found[column.name]}, not {keys[column.name]}"
            raise misuse(message, f"Leave out start or {column.name}.")
    return {key: text for key, text in keys.items() if key != START} | found


def _complete_keys(
    run: SavedRun, name: str, columns: list[Column], keys: Mapping[str, str]
) -> tuple[dict[str, Any], str | None, dict[str, InforceError]]:
    """Each key's value as the engine holds it, what the run wrote for that row, and the ids that it has no row for."""
    calendar, span = run.analyses.timeline.book.calendar, run.request.span
    by_name = {own: column for column in columns for own in (column.heading, column.name)}
    given: dict[str, Any] = {}
    for key, text in keys.items():
        if key not in by_name:
            raise misuse(f"{name} has no key '{key}'", suggestion(key, [column.heading for column in columns]))
        given[by_name[key].name] = _read(by_name[key], text, calendar)
    day = given.get("date", day_number(span.first) if span.days == 1 else None)
    if day is not None and "hour" in given and given["hour"] > (hours := calendar.clock.hours_in(day)):
        raise misuse(f"{day_of(day)} has no hour {given['hour']}", f"Write a whole number from 1 to {hours}.")
    recorded, example, unlisted = None, {}, dict[str, InforceError]()
    if name in run.record["outputs"]:
        rows = whole = run.result(name)
        headings = dict(zip((column.name for column in columns), whole.columns, strict=False))
        for column in (column for column in columns if column.name in given):
            texts = whole[headings[column.name]].unique().drop_nulls().to_list()
            alike = [text for text in texts if _read(column, text, calendar) == given[column.name]]
            if not alike and column.name not in GRAINS:
                text = str(keys.get(column.heading, keys.get(column.name)))
                unlisted[column.name] = misuse(
                    f"{name} has no row for {column.heading} {text} in this run", suggestion(text, texts)
                )
            rows = rows.filter(pl.col(headings[column.name]).is_in(pl.Series(alike, dtype=pl.String).implode()))
        for column in columns:
            if column.name not in given and rows[headings[column.name]].n_unique() == 1:
                given[column.name] = _read(column, rows[headings[column.name]][0], calendar)
        recorded = rows["value"][0] if rows.height == 1 else None
        example = {key: rows[heading][0] for key, heading in headings.items()} if rows.height else {}
    if "date" in by_name and span.days == 1:
        given.setdefault("date", day_number(span.first))
    if "period" in by_name and len(calendar.periods.numbers(span)) == 1:
        given.setdefault("period", calendar.period_of(span))
    if lacking := [column for column in columns if column.name not in given]:
        if unlisted:
            raise next(iter(unlisted.values()))
        headings_lacking = listing([column.heading for column in lacking])
        sample = " ".join(f"{column.heading}={example.get(column.name, 'VALUE')}" for column in lacking)
        if name in run.record["outputs"] and not example:
            hint = f"See {run.folder / run.record['outputs'][name]['file']} for its rows, or add {sample}"
            raise misuse(f"the run has no such row of {name}", hint)
        raise misuse(f"one value of {name} needs its {headings_lacking} too", f"Add, for example, {sample}")
    return given, recorded, unlisted


def _read(column: Column, text: str, calendar: Calendar) -> Any:
    if column.kind == "number":
        number = parse_number(text)
        scaled = None if number is None else number * 10 ** (column.decimals or 0)
        value: Any = (
            int(scaled) if isinstance(scaled, Fraction) and scaled.denominator == 1 and abs(scaled) < 2**63 else None
        )
        wanted = "a number"
    else:
        reader = cell_reader(column, calendar)
        value, wanted = reader.read(text.strip()), reader.wanted
    if value is None:
        raise misuse(f"{column.heading} cannot be '{text}'", f"Write {wanted}.")
    return value


def _row(given: dict[str, Any], columns: list[Column], declaration: Declaration, run: SavedRun) -> tuple[Domain, Span]:
    """One day is enough for a value per day or less, and far quicker than its period."""
    grain, days = declaration.grain, Span(run.request.span.last, run.request.span.last)
    keys = {
        column.name: pl.lit(given[column.name], pl.Int64 if column.kind == "number" else pl.Categorical)
        for column in columns
        if column.name not in GRAINS
    }
    if grain == "period":
        days = run.calendar.periods.days(given["period"])
    elif grain and within_period(grain):
        calendar, days = run.calendar, Span(day_of(given["date"]), day_of(given["date"]))
        slots = calendar.slots(days, grain)
        slot = slots.start + (given.get("hour", 1) - 1) * calendar.per_hour(grain) + given.get("interval", 1) - 1
        keys[TIME] = pl.lit(slot, pl.Int32)
    return Domain(ONE_ROW.with_columns(**keys), tuple(map(str, declaration.dimensions)), grain), days
