"""The rulebook's worked examples, as samples to try and as a source of plausible values."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache

import attrs

from inforce.authoring.check.example_rules import worked_examples
from inforce.authoring.check.examples import implied_time
from inforce.calendar import Span, time_columns
from inforce.review.diff.witness.sample import Row, Sample, code_of
from inforce.review.diff.witness.trial import Trial
from inforce.rulebook.model import Book, Example
from inforce.rulebook.variables.dependencies import closure


@lru_cache(maxsize=8)
def _examples(book: Book) -> list[Example]:
    return [own.example for own in worked_examples(book)]


def _lines(text: str) -> list[list[str]]:
    try:
        lines = [[cell.strip() for cell in own] for own in csv.reader(io.StringIO(text), skipinitialspace=True) if own]
    except csv.Error:
        return []
    # `check` reports a table that is ragged or repeats a heading.
    return lines if lines and set(map(len, lines)) == {len(set(lines[0]))} else []


@lru_cache(maxsize=8)
def usual_cells(book: Book) -> dict[tuple[str, str], list[str]]:
    """By table or variable, and heading: the cells that the examples give or expect. With no name, in any table."""
    cells: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for example in _examples(book):
        for name, text in (*example.given.items(), *example.expect.items()):
            for heading, *own in zip(*_lines(text), strict=True):
                for key in (str(name), heading), ("", heading):
                    cells[key].update(dict.fromkeys(filter(None, own)))
    return {key: list(own) for key, own in cells.items()}


def worked_samples(trial: Trial) -> Iterator[Sample]:
    """Those that work out the variable or one of its inputs: first those of its own days, and with the least data."""
    side = trial.sides[1]
    inputs = set(closure(side, [trial.name]).variables)

    def works_out(example: Example) -> bool:
        return (
            trial.name
            in closure(side, sorted(side.declarations.keys() & example.expect.keys()), example.given).variables
        )

    def distance(example: Example) -> tuple[bool, bool, int]:
        return example.span.last not in trial.days, not works_out(example), sum(map(len, example.given.values()))

    examples = (own for own in _examples(side.timeline.book) if trial.name not in own.given)
    for example in sorted((own for own in examples if inputs.intersection(own.expect) or works_out(own)), key=distance):
        read = {name for _, own in trial.reached(example.given) for name in (*own.tables, *own.variables)}
        yield _sample(example, read, trial)


def first_day_of(sample: Sample) -> Sample:
    """For a variable that reads no other day."""
    day, rows = sample.days.first, []
    for row in sample.rows:
        cells = dict(row.cells)
        first, _, last = cells.get("date", str(day)).partition("..")
        if first <= str(day) <= (last or first):
            rows.append(Row(row.table, tuple((cells | {"date": str(day)} if "date" in cells else cells).items())))
    return attrs.evolve(sample, days=Span(day, day), rows=tuple(rows))


def variations(sample: Sample, trial: Trial) -> Iterator[Sample]:
    """With one category changed, or the sign of one number. The columns with the fewest choices come first."""
    tables, changes = trial.sides[1].vocabulary.tables, []
    for at, row in enumerate(sample.rows):
        cells = dict(row.cells)
        for column in tables[row.table].columns if row.table in tables else ():
            cell, others = cells.get(column.heading), [code_of(column, own) for own in column.choices]
            if cell and column.kind == "number" and column.minimum is None:
                others = [cell, cell[1:] if cell.startswith("-") else f"-{cell}"]
            changes += [(len(others), at, cells | {column.heading: own}) for own in others if cell and own != cell]
    for _, at, cells in sorted(changes, key=lambda own: own[:2]):
        row = Row(sample.rows[at].table, tuple(cells.items()))
        yield attrs.evolve(sample, rows=(*sample.rows[:at], row, *sample.rows[at + 1 :]))


def _sample(example: Example, read: Collection[str], trial: Trial) -> Sample:
    side, rows, headings = trial.sides[1], list[Row](), {}
    implied, parts = implied_time(example, trial.calendar), trial.calendar.by_period(example.span)
    for name, text in example.given.items():
        table, declared = side.vocabulary.tables.get(name), side.declarations.get(name)
        is_register = any(own.listed_in == name for own in side.vocabulary.dimensions.values())
        if (name in read or is_register) and (lines := _lines(text)) and (own := table or declared):
            left_out = {heading: implied[heading] for heading in time_columns(own.grain) if heading in implied}
            if table and table.valid:
                left_out = {table.valid.start: str(side.timeline.book.start), table.valid.end: ""}
            left_out = {heading: cell for heading, cell in left_out.items() if heading not in lines[0]}
            headings[str(name)] = (*left_out, *lines[0])
            rows += [Row(str(name), (*left_out.items(), *zip(lines[0], line, strict=True))) for line in lines[1:]]
    values = tuple((str(name), str(value)) for name, value in example.set.items() if name in side.version.parameters)
    return Sample(parts[-1], tuple(rows), headings, values)
