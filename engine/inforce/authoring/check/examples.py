"""Runs a worked example, and compares what comes out with what it expects."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import attrs

from inforce.authoring.check.example_rules import WorkedExample, own_scenario
from inforce.authoring.check.example_tables import example_rows
from inforce.calendar import Calendar
from inforce.decimals import format_number, parse_number
from inforce.diagnostics import Diagnostic, InforceError, Place, UsageError, listing
from inforce.plan.jobs import choose_jobs, variable_names
from inforce.rulebook.load.csv_text import as_csv
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.model import Book, Example
from inforce.rulebook.source import Scalar
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.calculation import Calculation
from inforce.runs.results import joined
from inforce.runs.times import START, with_start
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs
from inforce.tables.input import Input


class ExampleRunner:
    def __init__(self, book: Book) -> None:
        self.book, self.standing = book, Timeline(book)
        self._analyses: dict[str, Analyses] = {}
        self.reached: set[object] = set()

    def run(self, worked: WorkedExample, scenario: Scenario | None = None) -> list[Diagnostic]:
        """Its failures, by default under the rules that it was written for."""
        example, section, early = worked.example, "", ""
        try:
            calculation = self.calculation(worked, scenario)
            provision = calculation.analyses.on(example.span.last).version.provisions.get(worked.provision)
            section = provision.section if provision else ""
            early = _too_early(worked, calculation.analyses.timeline)
            faults = [fault for name in example.expect for fault in _compare(calculation, example, name)]
            for name in example.refused:
                faults += _expect_refusal(self.calculation(worked, scenario), example, name)
            for name in example.warned:
                faults += _expect_warning(self.calculation(worked, scenario), example, name)
        except InforceError as error:
            faults = [
                _failure(example, f"it cannot be settled: {fault.message}", example.title.place, fault)
                for fault in error.diagnostics
            ]
        return [attrs.evolve(fault, section=section, hint=early or fault.hint) for fault in faults]

    def analyses(self, scenario: Scenario) -> Analyses:
        if repr(scenario) not in self._analyses:
            self._analyses[repr(scenario)] = Analyses(Timeline(self.book, scenario))
        return self._analyses[repr(scenario)]

    def calculation(self, worked: WorkedExample, scenario: Scenario | None = None) -> Calculation:
        analyses = self.analyses(scenario or own_scenario(worked, self.standing))
        example, vocabulary, faults = worked.example, analyses.timeline.vocabulary, Faults()
        for name in (name for name in example.given if name not in vocabulary.tables):
            faults.known(name, {*vocabulary.tables, *variable_names(analyses)}, "a table or a variable")
        faults.raise_any()
        inputs = Inputs({str(name): [_input(name, text, self.book.calendar)] for name, text in example.given.items()})
        data = Data(inputs, self.book, vocabulary, implied_time(example, self.book.calendar))
        return Calculation(analyses, data, None, self.reached)


def _too_early(worked: WorkedExample, timeline: Timeline) -> str:
    """A hint for an example that was copied into an amendment with its old period."""
    id = worked.change.amendment if worked.change else ""
    applies = timeline.schedule.amendments.get(id)
    if applies and worked.example.span.last < applies.first:
        return f"{id} starts on {applies.first}, so this example runs without it. Correct its period or its values."
    return ""


def implied_time(example: Example, calendar: Calendar) -> dict[str, str]:
    span, periods = example.span, calendar.periods.numbers(example.span)
    implied = {"period": calendar.periods.text(periods[0])} if len(periods) == 1 else {}
    return implied | ({"date": str(span.first)} if span.days == 1 else {})


def _input(name: Scalar, text: Scalar, calendar: Calendar) -> Input:
    rows, lines = example_rows(text, calendar)
    return Input(f"{name}.csv", as_csv(rows), Place(text.source.shown), tuple(lines))


def _settled(
    calculation: Calculation, example: Example, name: str, by_start: bool = False
) -> tuple[list[str], list[tuple[Any, ...]]]:
    plan = choose_jobs(calculation.analyses, calculation.data, example.span, [str(name)])
    frame = joined([calculation.frame(job.name, job.span) for job in plan.jobs]).drop("version")
    frame = with_start(frame, calculation.calendar) if by_start else frame
    return frame.columns[:-1], frame.rows()


def _compare(calculation: Calculation, example: Example, name: Scalar) -> Iterator[Diagnostic]:
    text = example.expect[name]
    headings, *wanted = list(zip(*reversed(example_rows(text, calculation.calendar)), strict=True)) or [(0, [])]
    keys, rows = _settled(calculation, example, name, START in headings[1])
    given = [heading for heading in headings[1] if heading != "value"]
    if "value" not in headings[1] or set(given) - set(keys) or any(len(row) != len(headings[1]) for _, row in wanted):
        yield _failure(example, f"{name} must be a table of {listing([*keys, 'value'])}", name.place)
        return
    found = {tuple(_cell(row[keys.index(key)]) for key in given): _cell(row[-1]) for row in rows}
    if len(found) < len(rows):
        yield _failure(example, f"{name} needs more of its keys: {listing(keys)}", name.place)
        return
    declaration = calculation.analyses.on(example.span.last).declarations.get(name)
    for line, row in wanted:
        cells = dict(zip(headings[1], row, strict=True))
        absent = "false" if cells["value"].lower() in ("true", "false") else Fraction(0)
        actual = found.pop(tuple(_cell(cells[key]) for key in given), absent)
        if actual != _cell(cells["value"]):
            where = "".join(f", {key} {cells[key]}" for key in given)
            place = text.source.place(line - 1, 0)
            problem = f"{name}{where} is {_shown(actual, like=cells['value'])}, not {cells['value']}"
            yield _failure(example, problem, attrs.evolve(place, column=0))
    for key, actual in found.items() if declaration and declaration.output == "amount" else ():
        if actual:
            where = "".join(f", {heading} {_shown(cell)}" for heading, cell in zip(given, key, strict=True))
            yield _failure(example, f"{name}{where} is {_shown(actual)}, which the example does not list", name.place)


def _expect_refusal(calculation: Calculation, example: Example, name: Scalar) -> Iterator[Diagnostic]:
    words = example.refused[name]
    try:
        _settled(calculation, example, name)
    except UsageError:
        raise
    except InforceError as error:
        if not any(words.strip() in fault.message for fault in error.diagnostics):
            yield _failure(
                example, f"{name} is refused for another reason: {error.diagnostics[0].message}", words.place
            )
    else:
        yield _failure(example, f"{name} is settled, not refused", words.place)


def _expect_warning(calculation: Calculation, example: Example, name: Scalar) -> Iterator[Diagnostic]:
    words = example.warned[name]
    _settled(calculation, example, name)
    if not any(words.strip() in warning.message for warning in calculation.data.warnings):
        yield _failure(example, f"{name} is settled without that warning", words.place)


def _cell(cell: Any) -> Fraction | str:
    text = str(cell).lower() if isinstance(cell, bool) else format(cell, "f") if hasattr(cell, "scaleb") else str(cell)
    number = parse_number(text)
    return text if number is None else number


def _shown(cell: Fraction | str, like: str = "") -> str:
    """A number has at least as many decimals as the one that it is set against."""
    return cell if isinstance(cell, str) else format_number(cell, len(like.partition(".")[2]))


def _failure(example: Example, problem: str, place: Place, cause: Diagnostic | None = None) -> Diagnostic:
    related = (("the cause", cause.place),) if cause and cause.place else ()
    hint = cause.hint if cause else "Correct the formula or the example."
    return Diagnostic("example", f"the example '{example.title}' fails: {problem}", place, hint, related=related)
