"""Two sets of rules that differ in one variable, and what the engine makes of a sample under each.

Each side keeps its own history, so a window meets the rules that were really in force. On the old side, the variables
and parameters that both sides have are the new side's, so that a difference is this change's and no other's.
"""

from __future__ import annotations

import copy
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import Any

import attrs

from inforce.authoring.check.example_tables import expanded_rows
from inforce.calendar import LAST_DAY, ONE_DAY, Span, day_of
from inforce.diagnostics import Diagnostic, InforceError, Place
from inforce.formula.shapes import Shape, Symbol
from inforce.formula.tree import ZERO, Call, Operation, Reference
from inforce.formula.units import PLAIN
from inforce.plan.supplied import table_for
from inforce.proofs.premises import Premises, meaning_of
from inforce.review.diff.sides import Side, read_on_other_days
from inforce.review.diff.verdict import Subject
from inforce.review.diff.witness.sample import Pairs, Sample
from inforce.rulebook.load.csv_text import as_csv
from inforce.rulebook.model import CONDITION, Declaration, Definition
from inforce.rulebook.source import Scalar
from inforce.rulebook.timeline.versions import Version
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.dependencies import Closure, closure, reads
from inforce.rulebook.variables.variable import Case, Variable
from inforce.rulebook.vocabulary import Table
from inforce.runs.calculation import Calculation
from inforce.runs.times import START
from inforce.tables.data import Data
from inforce.tables.data_folder import Inputs
from inforce.tables.input import Input

# A variable that rests on no more tables and variables than this is always worked out, and never supplied.
_FEW_TABLES, _FEW_VARIABLES = 3, 6
# A supplied variable that only lists ids, and a variable that reads another at those ids.
IDS, _READER = "ids asked for", "value asked for"
# A result by its keys, or why it was refused.
Outcome = dict[Pairs, Any] | Diagnostic


@attrs.frozen
class Compared:
    name: str
    before: Side
    after: Side
    # Each side's analysis, with the variable that stands for a check if that is what is compared.
    old: Analysis
    new: Analysis
    # Where the change was made, if it is being tried in a later version.
    origin: Compared | None = None


def moved_to(compared: Compared, later: Side) -> Compared | None:
    """The same two wordings among a later version's rules. None if the old one does not fit there."""
    name, old, new = compared.name, compared.old, later.analysis
    if name not in new.declarations or old.declarations[name].is_carried or later.version.conflicts:
        return None
    names = {name, *(own for own, _ in reads(old, name))}
    if any(new.symbols.get(own) != old.symbols[own] for own in names) or closure(new, [name]).faults:
        return None
    unamended = new.replacing({old.variable(name): old.symbols[name]})
    if closure(unamended, [name]).faults:
        return None
    return Compared(name, later, later, unamended, new, compared)


def with_check(analysis: Analysis, subject: Subject) -> Analysis:
    """With one more variable, which says for each row whether it passes the check."""
    guard = next(own for own in analysis.variable(subject.guards).guards if own.check.id == subject.name)
    name, keys = f"the check {subject.name}", analysis.vocabulary.tables[guard.for_each.name].dimensions
    keys = tuple(own for own in keys if own not in guard.for_each.bindings)
    declared = attrs.evolve(_declared(keys, guard.grain, CONDITION), kind=CONDITION)
    definition = Definition(guard.check.id, declared, None, guard.check.require, "")
    case = Case(guard.provision, definition, None, guard.require, guard.choices)
    variable = Variable(name, guard.provision, declared, (case,), (), guard.for_each, None)
    return analysis.replacing({variable: Symbol("variable", Shape(CONDITION, None, frozenset(keys), guard.grain))})


def _with_reader(analysis: Analysis, name: str, ids: Table) -> Analysis:
    """With a variable that has this one's value at the listed ids, as a formula that reads it there would find."""
    own, value = analysis.variable(name), Reference.of(name)
    formula = Call.of("if", Operation.of("==", Reference.of(IDS), ZERO), value, value)
    case = attrs.evolve(own.cases[0], when=None, formula=formula)
    plain = attrs.evolve(own.declaration, stated_in=None, opens_at=None)
    reader = Variable(_READER, own.provision, plain, (case,), (), own.for_each, None)
    listing = attrs.evolve(reader, name=IDS, declaration=_declared(ids.dimensions, None, "1", "amount"), for_each=None)
    listing = attrs.evolve(listing, cases=(attrs.evolve(case, formula=ZERO),))
    shape = Shape("number", PLAIN, frozenset(ids.dimensions))
    return analysis.replacing({reader: analysis.symbols[name], listing: Symbol("variable", shape)})


def _declared(keys: Sequence[str], grain: str | None, unit: str, output: str | None = None) -> Declaration:
    return Declaration(tuple(map(Scalar, keys)), grain, Scalar(unit), "", None, output, None, None)


def grounds(analysis: Analysis, name: str, supplied: Collection[str] = ()) -> Hashable:
    """Equal for two versions in which a variable, and all that it rests on, is the same."""
    found = closure(analysis, [name], supplied)
    worked = [analysis.variable(own) for own in found.variables if own not in supplied]
    names = [*(own.name for own in worked), *found.parameters, *found.tables]
    return (
        tuple(own.text for own in analysis.timeline.book.files),
        frozenset((own, meaning_of(own, analysis), analysis.vocabulary.tables.get(own)) for own in names),
        frozenset((own, analysis.symbols[own]) for own in (*found.variables, *found.parameters)),
        frozenset((own.name, guard.for_each, guard.require) for own in worked for guard in own.guards),
    )


class Trial:
    def __init__(self, compared: Compared) -> None:
        self.compared, self.name = compared, compared.name
        self.sides = _with_new_inputs(compared), compared.new
        self.calendar = compared.new.timeline.book.calendar
        self.supplied = _supplied(self.name, *self.sides)
        self._rules: dict[Hashable, list[Analyses]] = {}

    @cached_property
    def days(self) -> Span:
        """Those of the new side, and of adjoining versions in which all that either wording reads is the same."""
        compared, days = self.compared, self.compared.new.version.span
        if compared.before.timeline is not compared.after.timeline or compared.new is not compared.after.analysis:
            return days
        versions = compared.after.timeline.versions
        earlier = [own for own in reversed(versions) if own.span.last < days.first]
        ours = grounds(compared.new, self.name, self.supplied)
        old = closure(self.sides[0], [self.name], self.supplied)
        inputs = {*old.variables, *old.parameters, *old.tables} - {self.name, *self.supplied}
        for run in (earlier, [own for own in versions if own.span.first > days.last]):
            for other in map(compared.after.analyses.of, run):
                is_sound = not other.version.conflicts and not closure(other, [self.name]).faults
                if (
                    not is_sound
                    or self.name not in other.declarations
                    or grounds(other, self.name, self.supplied) != ours
                    or any(meaning_of(own, other) != meaning_of(own, compared.new) for own in inputs)
                ):
                    break
                days = Span(min(days.first, other.version.span.first), max(days.last, other.version.span.last))
        return days

    @property
    def identity(self) -> Hashable:
        """Equal for trials that would go the same way."""
        scenarios = [repr(side.timeline.scenario) for side in self.sides]
        return self.name, self.days, *scenarios, *(grounds(side, self.name, self.supplied) for side in self.sides)

    def amended(self, supplied: Collection[str]) -> tuple[str, ...]:
        """What the old side reads in its amended form, and so not as a run without the change would."""
        made, found = self.compared.origin or self.compared, closure(self.sides[0], [self.name], supplied)
        names = {*found.variables, *found.parameters} - {self.name, *supplied}
        was = {own: meaning_of(own, made.old) for own in sorted(names) if own in made.old.symbols}
        return tuple(own for own in was if was[own] not in (meaning_of(own, made.new), meaning_of(own, self.sides[0])))

    def reached(self, supplied: Collection[str]) -> list[tuple[Analysis, Closure]]:
        """What the variable reads under each set of rules that it may meet."""
        found = [(side, closure(side, [self.name], supplied)) for side in self.sides]
        far = {name for side, own in found for name in _read_on_other_days(side, own, supplied)}
        for side in dict.fromkeys([self.compared.before.analyses, self.compared.after.analyses]) if far else ():
            for version in [own for own in side.timeline.versions if own.span.first < self.days.first][-2:]:
                earlier = side.of(version)
                if not (own := closure(earlier, sorted(far & earlier.declarations.keys()), supplied)).faults:
                    found.append((earlier, own))
        return found

    @cached_property
    def unlisted(self) -> Table | None:
        """Ids for the dimensions that no table which it reads has, such as the price in a function of a price."""
        vocabulary, listed = self.sides[1].vocabulary, set[str]()
        for side, found in self.reached(self.supplied):
            tables = [side.vocabulary.tables[name] for name in found.tables]
            given = self.supplied.intersection(found.variables)
            tables += [table_for(name, side.declarations[name], side.vocabulary) for name in given]
            listed.update(own.family or own.name for table in tables for own in (*table.keys, *table.columns))
        old, new = (side.variable(self.name).dimensions for side in self.sides)
        keys = (vocabulary.dimensions[name] for name in new if name in old)
        lacking = [own.name for own in keys if not (own.listed_in or own.choices or (own.family or own.name) in listed)]
        return table_for(IDS, _declared(lacking, None, "1", "amount"), vocabulary) if lacking else None

    def outcomes(self, sample: Sample, explained: bool = True) -> Iterator[Outcome]:
        """Under the new rules, then under the old. The old are run only if they are asked for."""
        inputs = Inputs({name: [self._input(name, sample)] for name in sample.headings})
        data: Data | None = None
        for analyses in reversed(self._timelines(sample)):
            timeline = analyses.timeline
            try:
                if not data or data.vocabulary is not timeline.vocabulary:
                    data = Data(inputs, timeline.book, timeline.vocabulary)
                calculation = Calculation(analyses, data, None)
                calculation.executor.explains = explained
                yield self._result(calculation, sample.days)
            except InforceError as error:
                yield error.diagnostics[0]

    def _input(self, name: str, sample: Sample) -> Input:
        rows = [[cell for _, cell in row.cells] for row in sample.rows if row.table == name]
        headings = sample.headings[name]
        text = as_csv([headings, *(own for row in rows for own in expanded_rows(headings, row, self.calendar))])
        return Input(f"{name}.csv", text, Place(name))

    def _result(self, calculation: Calculation, days: Span) -> Outcome:
        analysis = calculation.analyses.on(days.last)
        declared, rows = analysis.declarations[self.name], {}
        parts = [self.calendar.whole_period(days)] if declared.grain == "period" else calculation.timeline.split(days)
        for part in parts if declared.grain else parts[-1:]:
            frame = calculation.frame(_READER if self.unlisted else self.name, part).drop(
                "version", START, strict=False
            )
            headings = frame.columns[:-1]
            for *keys, value in frame.iter_rows():
                rows[tuple(zip(headings, map(str, keys), strict=True))] = _value(value, declared.kind)
        return rows

    def _timelines(self, sample: Sample) -> list[Analyses]:
        # A worked example may be from before the change. It then has these rules for all its past too.
        first = self.days.first if sample.days.last >= self.days.first else date.min
        key = first, sample.set, sample.reset, sample.reset_on
        if key not in self._rules:
            histories = self.compared.before.analyses, self.compared.after.analyses
            sides = [_with_reader(own, self.name, self.unlisted) if self.unlisted else own for own in self.sides]
            self._rules[key] = [_Lasting(*pair, first, sample) for pair in zip(histories, sides, strict=True)]
        return self._rules[key]


class _Lasting(Analyses):
    """A timeline's own versions up to a day, and one set of rules from then on."""

    def __init__(self, history: Analyses, rules: Analysis, first: date, sample: Sample) -> None:
        first, values = max(first, history.timeline.book.start), dict(sample.set)
        earlier = [own for own in history.timeline.versions if own.span.first < first]
        starts: list[tuple[date, Version, Mapping[str, str]]] = [(own.span.first, own, values) for own in earlier]
        starts.append((first, rules.version, values))
        if sample.reset_on and sample.reset_on > first:
            starts.append((sample.reset_on, rules.version, values | dict(sample.reset)))
        lasts = [*(day - ONE_DAY for day, *_ in starts[1:]), LAST_DAY]
        self._history, self._rules, self._sources = history, rules, {}
        for (day, version, changed), last in zip(starts, lasts, strict=True):
            parameters = {
                name: attrs.evolve(own, value=changed[name]) if name in changed else own
                for name, own in version.parameters.items()
            }
            self._sources[attrs.evolve(version, span=Span(day, last), parameters=parameters)] = version, day >= first
        super().__init__(history.timeline.with_versions(list(self._sources)))

    def of(self, version: Version) -> Analysis:
        if version not in self._made:
            source, is_lasting = self._sources[version]
            # A copy shares the formulas that have been parsed and checked.
            made = self._made[version] = copy.copy(self._rules if is_lasting else self._history.of(source))
            made.timeline, made.version = self.timeline, version
        return self._made[version]


def _value(cell: Any, kind: str) -> Any:
    if kind == "number":
        return Fraction(cell)
    return day_of(cell) if kind == "date" and isinstance(cell, int) else cell


def _with_new_inputs(compared: Compared) -> Analysis:
    """The old side, with the new side's version of each input that can stand in for its own."""
    name, old, new = compared.name, compared.old, compared.new
    premises, taken, waiting = Premises([old, new], []), dict[str, None](), [name]

    def fits(found: Closure) -> bool:
        names = (*found.variables, *found.parameters, *found.tables)
        has_tables = all(own in old.vocabulary.tables for own in found.tables)
        return not found.faults and has_tables and all(premises.is_shared(own) for own in names if own != name)

    for reader in waiting:
        for other in (other for other, _ in reads(old, reader) if other in old.declarations and other not in waiting):
            if other in new.declarations and fits(found := closure(new, [other], [name])):
                taken |= dict.fromkeys(own for own in (*found.variables, *found.parameters) if own != name)
            else:
                waiting.append(other)
    parameters = {
        own: parameter
        for own, parameter in new.version.parameters.items()
        if parameter.value is not None and premises.is_shared(own)
    }
    symbols = {new.variable(own): new.symbols[own] for own in taken if own in new.declarations}
    mixed = old.replacing(symbols, {own: (parameters[own], new.symbols[own]) for own in parameters})
    return old if closure(mixed, [name]).faults else mixed


def _supplied(name: str, old: Analysis, new: Analysis) -> frozenset[str]:
    """The inputs that rest on too much for a person to follow, and whose values are given instead.

    One that just one side reads is given only if it rests on a table that the other side never reads. Otherwise it
    may be no more than a name for a part of the other formula.
    """
    found = {side: closure(side, [own for own, _ in reads(side, name)], [name]) for side in (old, new)}
    supplied, is_wide = set(), len({table for own in found.values() for table in own.tables}) > _FEW_TABLES
    for side, other in ((old, new), (new, old)):
        waiting = [name]
        for reader in waiting:
            for own in (own for own, _ in reads(side, reader) if own in side.declarations and own not in waiting):
                rests = closure(side, [own], [name])
                is_large = len(rests.tables) > _FEW_TABLES or len(rests.variables) > _FEW_VARIABLES
                if own in found[other].variables:
                    is_free = side.symbols[own] == other.symbols[own]
                    is_large |= is_wide and _adds_up_times(side.variable(own))
                else:
                    is_free = not set(rests.tables) <= set(found[other].tables)
                if is_large and is_free and not side.declarations[own].span:
                    supplied.add(own)
                else:
                    waiting.append(own)
    return frozenset(supplied)


def _adds_up_times(variable: Variable) -> bool:
    calls = (node for tree in variable.formulas() for node in tree.walk() if isinstance(node, Call))
    return any({"interval", "hour"} & set(own.over) for own in calls) and variable.grain == "period"


def _read_on_other_days(side: Analysis, found: Closure, supplied: Collection[str]) -> set[str]:
    worked = [side.variable(own) for own in found.variables if own not in supplied]
    return {own for variable in worked for own in read_on_other_days(variable)}
