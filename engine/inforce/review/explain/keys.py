"""Reads the keys that a user gives, and finds the run's rows that have them."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import polars as pl

from inforce.calendar import GRAINS, Calendar, day_number, day_of, time_columns
from inforce.decimals import parse_number
from inforce.diagnostics import InforceError, listing, misuse, suggestion
from inforce.plan.jobs import variable_names
from inforce.review.explain.settled import Settled
from inforce.review.explain.start_time import NUMBER, keys_at, keys_numbered
from inforce.rulebook.model import Declaration
from inforce.rulebook.vocabulary import Column
from inforce.runs.times import START
from inforce.tables.cells.ids_and_times import cell_reader


def time_key(name: str) -> Column:
    return Column(name, name, name)


def declaration_of(run: Settled, name: str, keys: Mapping[str, str]) -> Declaration:
    """An amendment may change a variable's keys, so the time that is asked about picks the version."""
    analyses, days = run.analyses, [part.first for part in run.analyses.timeline.split(run.span)]
    if "date" in keys:
        days.append(day_of(read_key(time_key("date"), keys["date"], run.calendar)))
    elif "period" in keys:
        days.append(run.calendar.periods.days(read_key(time_key("period"), keys["period"], run.calendar)).last)
    spans = [version.span for version in analyses.timeline.versions]
    for day in reversed([*(span.first for span in spans), *days]):
        if day >= spans[0].first and name in (declared := analyses.on(day).declarations):
            return declared[name]
    raise misuse(f"the run's rules have no variable '{name}'", suggestion(name, variable_names(analyses)))


def key_columns(run: Settled, declaration: Declaration) -> list[Column]:
    dimensions = [run.analyses.timeline.vocabulary.dimensions[own] for own in declaration.dimensions]
    return [*dimensions, *map(time_key, time_columns(declaration.grain))]


def headings_of(columns: list[Column], rows: pl.DataFrame) -> dict[str, str]:
    """Each key's heading in a result. Keys that share a heading go by their names there."""
    return {own.name: own.name if own.name in rows.columns else own.heading for own in columns}


def with_key(rows: pl.DataFrame, heading: str, column: Column, value: Any, calendar: Calendar) -> pl.DataFrame:
    alike = [text for text in rows[heading].unique().drop_nulls() if read_key(column, text, calendar) == value]
    return rows.filter(pl.col(heading).is_in(pl.Series(alike, dtype=pl.String).implode()))


def without_start(
    keys: Mapping[str, str], columns: list[Column], grain: str | None, calendar: Calendar
) -> Mapping[str, str]:
    """The keys, with a date, hour and interval in place of `start` or `number`, unless the variable has such a key."""
    own = {text for column in columns for text in (column.name, column.heading)}
    for name in (START, NUMBER):
        if name not in keys or name in own or grain not in ("hour", "interval"):
            continue
        if name == START:
            found = keys_at(keys[name], grain, calendar)
        else:
            day = read_key(time_key("date"), keys["date"], calendar) if "date" in keys else None
            found = keys_numbered(keys[name], day, grain, calendar)
        for column in (column for column in columns if column.name in found and column.name in keys):
            if read_key(column, keys[column.name], calendar) != read_key(column, found[column.name], calendar):
                message = f"{name}={keys[name]} is in {column.name} {found[column.name]}, not {keys[column.name]}"
                raise misuse(message, f"Leave out {name} or {column.name}.")
        keys = {key: text for key, text in keys.items() if key != name} | found
    return keys


def complete_keys(
    run: Settled, name: str, columns: list[Column], keys: Mapping[str, str]
) -> tuple[dict[str, Any], str | None, dict[str, InforceError]]:
    """Each key's value as the engine holds it, what the run wrote for that row, and the ids that it has no row for."""
    calendar, span = run.calendar, run.span
    by_name = {own: column for column in columns for own in (column.heading, column.name)}
    given: dict[str, Any] = {}
    for key, text in keys.items():
        if key not in by_name:
            raise misuse(f"{name} has no key '{key}'", suggestion(key, [column.heading for column in columns]))
        given[by_name[key].name] = read_key(by_name[key], text, calendar)
    day = given.get("date", day_number(span.first) if span.days == 1 else None)
    if day is not None and "hour" in given and given["hour"] > (hours := calendar.clock.hours_in(day)):
        raise misuse(f"{day_of(day)} has no hour {given['hour']}", f"Write a whole number from 1 to {hours}.")
    recorded, example, unlisted = None, {}, dict[str, InforceError]()
    if name in run.outputs:
        rows = whole = run.result(name)
        headings = headings_of(columns, whole)
        for column in (column for column in columns if column.name in given):
            heading = headings[column.name]
            rows = with_key(rows, heading, column, given[column.name], calendar)
            may_be_unlisted = rows.is_empty() and column.name not in GRAINS
            if may_be_unlisted and with_key(whole, heading, column, given[column.name], calendar).is_empty():
                text = str(keys.get(column.heading, keys.get(column.name)))
                unlisted[column.name] = misuse(
                    f"{name} has no row for {column.heading} {text} in this run",
                    suggestion(text, whole[heading].unique().drop_nulls()),
                )
        for column in columns:
            if column.name not in given and rows[headings[column.name]].n_unique() == 1:
                given[column.name] = read_key(column, rows[headings[column.name]][0], calendar)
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
        if name in run.outputs and not example:
            hint = f"See {run.outputs[name].source} for its rows, or add {sample}"
            raise misuse(f"the run has no such row of {name}", hint)
        hint = f"Only the amounts that the run settled are added up. Add, for example, {sample}"
        raise misuse(f"one value of {name} needs its {headings_lacking} too", hint)
    return given, recorded, unlisted


def read_key(column: Column, text: str, calendar: Calendar) -> Any:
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
        counting = f" To count the intervals of the day, write {NUMBER}={text}." if column.name == "interval" else ""
        raise misuse(f"{column.heading} cannot be '{text}'", f"Write {wanted}.{counting * text.isdecimal()}")
    return value
