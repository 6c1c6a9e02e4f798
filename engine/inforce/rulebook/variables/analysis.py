"""Parses and checks a version's formulas, one variable at a time, so that a fault stops only what depends on it.

A variable that has passed is kept, and is the same object in every version that has the same provisions for it, the
same named functions, and the same meaning for each name in its formulas. A faulty one is looked at anew in each
version, because its hints can name anything.
"""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property, partial

import attrs

from inforce.calendar import GRAINS, Span, is_finer
from inforce.diagnostics import Diagnostic, InforceError, listing, suggestion
from inforce.formula.repeated_totals import repetitions
from inforce.formula.shapes import Shape, Symbol
from inforce.formula.tree import FormulaError, Named, Node, Reference
from inforce.formula.type_check import TypeChecker
from inforce.formula.units import Unit, unit_text
from inforce.rulebook.functions import Functions
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.vocabulary import RESERVED
from inforce.rulebook.memo import Memo
from inforce.rulebook.model import CONDITION, OTHERWISE, Check, Declaration, Definition, Provision, WrittenChoices
from inforce.rulebook.source import Scalar
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.variables.calls import Calls
from inforce.rulebook.variables.choices import Choices, resolve_choices, unread_repeats, unspread
from inforce.rulebook.variables.kinds import kind_faults, require_held
from inforce.rulebook.variables.spans import owners, span_faults, stating_shapes, with_span
from inforce.rulebook.variables.symbols import Symbols
from inforce.rulebook.variables.variable import Case, Guard, Variable
from inforce.rulebook.vocabulary import Parameter


@attrs.define
class _Notes:
    """Gathered while a variable is built."""

    warnings: list[Diagnostic] = attrs.field(factory=list)
    # Whether it passed only after a look at other variables' formulas.
    rests_on_others: bool = False


@attrs.frozen
class _Passed:
    variable: Variable
    # The names in its formulas, and what they stood for.
    names: tuple[str, ...]
    symbols: list[Symbol | None]


class Analysis:
    def __init__(self, timeline: Timeline, version: Version) -> None:
        self.timeline, self.version = timeline, version
        self.vocabulary, self.units = timeline.vocabulary, timeline.book.units
        self.definitions: dict[str, list[tuple[Provision, Definition]]] = defaultdict(list)
        self.checks: dict[str, list[tuple[Provision, Check]]] = defaultdict(list)
        for provision in version.with_formulas:
            for definition in provision.definitions:
                self.definitions[definition.name].append((provision, definition))
            for check in provision.checks:
                self.checks[check.guards].append((provision, check))
        if version.tables:
            self.vocabulary = attrs.evolve(self.vocabulary, tables={**self.vocabulary.tables, **version.tables})
        shared = timeline.vocabulary.memo.once(Symbols, lambda: Symbols(timeline))
        declared = {
            str(name): shared.declared_by(provision)[name]
            for name, pairs in self.definitions.items()
            for provision, own in pairs
            if own.declaration
        }
        self.declarations = {name: pair[0] for name, pair in declared.items()}
        self.symbols = {name: pair[1] for name, pair in declared.items()} | dict(shared.others(version))
        self.inference = TypeChecker(self.symbols, self.units, timeline.book.calendar, owners(self.vocabulary))
        self.functions = Functions(version)
        self.calls = Calls(timeline, self.functions, self.symbols)
        self._variables: dict[str, Variable] = {}
        self.memo = Memo()
        # Whether it has variables that were checked in another version.
        self.is_mixed = False

    @property
    def outputs(self) -> list[str]:
        return [name for name, declaration in self.declarations.items() if declaration.output]

    def settled_as(self, name: str) -> tuple[Unit | None, str | None]:
        """Its unit and kind of output. Results can stand in one table, and be added up, only where these are equal."""
        return self.symbols[name].shape.unit, self.declarations[name].output

    def variable(self, name: str) -> Variable:
        if name not in self._variables:
            self._variables[name] = self._shared(name)
        return self._variables[name]

    def replacing(
        self, variables: Mapping[Variable, Symbol], parameters: Mapping[str, tuple[Parameter, Symbol]] | None = None
    ) -> Analysis:
        """To try some variables and parameters of another version in this one. Their formulas are not checked again."""
        other, parameters = copy.copy(self), parameters or {}
        values = {**self.version.parameters, **{name: own for name, (own, _) in parameters.items()}}
        other.version, other.memo, other.is_mixed = attrs.evolve(self.version, parameters=values), Memo(), True
        for stale in ("valid_variables", "_passed"):
            vars(other).pop(stale, None)
        other.symbols = self.symbols | {own.name: symbol for own, symbol in variables.items()}
        other.symbols |= {name: symbol for name, (_, symbol) in parameters.items()}
        other.declarations = self.declarations | {own.name: own.declaration for own in variables}
        cases = {own.name: [(case.provision, case.definition) for case in own.cases] for own in variables}
        other.definitions = self.definitions | cases
        other._variables = self._variables | {own.name: own for own in variables}
        other.inference = TypeChecker(other.symbols, self.units, self.timeline.book.calendar, self.inference.owners)
        return other

    @cached_property
    def valid_variables(self) -> dict[str, Variable]:
        """Those with no fault of their own."""
        valid = {}
        for name in self.definitions:
            try:
                valid[name] = self.variable(name)
            except InforceError:
                continue
        return valid

    @cached_property
    def _passed(self) -> dict[Hashable, list[_Passed]]:
        """The variables of all versions that agree in what any formula can rest on without naming it."""
        declared = self.functions.declared
        names = (name for _, own in declared for name in (own.name, *own.arguments))
        roles = tuple(self.symbols[name].role if name in self.symbols else None for name in names)
        spans = frozenset(own.span for own in self.declarations.values())
        return self.timeline.vocabulary.memo.once((tuple(provision for provision, _ in declared), roles, spans), dict)

    def _shared(self, name: str) -> Variable:
        key = name, *[own for own, _ in self.definitions[name]], None, *[own for own, _ in self.checks.get(name, ())]
        for passed in self._passed.get(key, ()):
            if passed.symbols == list(map(self.symbols.get, passed.names)):
                return passed.variable
        variable = self._build(name, notes := _Notes())
        if not notes.rests_on_others:
            nodes = (node for tree in variable.trees() for node in tree.walk())
            names = tuple({name, *(node.label for node in nodes if isinstance(node, Reference | Named))})
            self._passed.setdefault(key, []).append(_Passed(variable, names, list(map(self.symbols.get, names))))
        return variable

    def _build(self, name: str, notes: _Notes) -> Variable:
        faults, pairs = Faults(), self.definitions[name]
        provision, declaration = self._declaration(name, faults)
        cases, guards = [], []
        for owner, definition in pairs:
            with faults.gathering():
                if definition.formula:
                    cases.append(self._case(owner, definition, definition.formula, notes))
        for owner, check in self.checks.get(name, ()):
            with faults.gathering():
                guards.append(self._guard(owner, check, notes))
        self._check_cases([(owner, own) for owner, own in pairs if own.formula], pairs[0][1].name, faults)
        for_each = stated_in = None
        with faults.gathering():
            for_each = self._table(provision, declaration.for_each) if declaration.for_each else None
            stated_in = self._stated_in(name, provision, declaration.stated_in) if declaration.stated_in else None
        faults.raise_any()
        warnings = tuple(notes.warnings)
        return Variable(name, provision, declaration, tuple(cases), tuple(guards), for_each, stated_in, warnings)

    def _declaration(self, name: str, faults: Faults) -> tuple[Provision, Declaration]:
        declared = [(owner, own) for owner, own in self.definitions[name] if own.declaration]
        provision, definition = (declared or self.definitions[name])[0]
        if not definition.declaration:
            hint = suggestion(name, self.declarations, "Give 'per' and 'unit' in one provision.")
            faults.add("unknown-name", f"{name} has a case here but is declared nowhere", definition.name, hint)
        for _, other in declared[1:]:
            faults.twice(other.name, definition.name)
        if name in self.vocabulary.declared:
            faults.twice(definition.name, self.vocabulary.declared[name])
        if name.lower() in RESERVED:
            faults.add("duplicate", f"'{name}' is a word of the language", definition.name, "Choose another name.")
        if declaration := definition.declaration and with_span(definition.declaration, self.timeline):
            faults.extend(span_faults(definition, declaration, self.timeline))
            for dimension in declaration.dimensions:
                faults.known(
                    dimension,
                    [*self.vocabulary.dimensions, *GRAINS, *self.timeline.book.calendar.spans],
                    "a dimension or a time",
                )
            faults.extend(kind_faults(definition, declaration, self.vocabulary))
            if declaration.kind == "number":
                faults.unit(declaration.unit, self.units)
            if declaration.output == "amount" and declaration.is_carried:
                message, hint = "a carried value cannot be added up over periods", "Write output: figure."
                faults.add("type", message, definition.name, hint)
            if declaration.output and not declaration.grain:
                hint = "Add interval, hour, date or period to 'per'."
                faults.add("dimension", "an output needs a time, which picks its rules", definition.name, hint)
        if faults or not declaration:
            raise InforceError(*(attrs.evolve(fault, section=provision.section) for fault in faults))
        return provision, declaration

    def _case(self, provision: Provision, definition: Definition, formula: Scalar, notes: _Notes) -> Case:
        declared, faults = self.symbols[definition.name].shape, Faults()
        when = tree = None
        with faults.gathering():
            if definition.when and definition.when.strip() != OTHERWISE:
                when = self._formula(provision, definition.when, definition.name, Shape(CONDITION).spanning([declared]))
        with faults.gathering():
            tree = self._formula(provision, formula, definition.name, declared)
        faults.raise_any()
        assert tree is not None
        parts = [(formula, tree), *([(definition.when, when)] if definition.when and when is not None else [])]
        choices = self._choices(provision, definition.written, parts, declared.time, notes)
        called = self.functions.called_in([formula, definition.when])
        return Case(provision, definition, when, tree, choices, tuple(called))

    def _guard(self, provision: Provision, check: Check, notes: _Notes) -> Guard:
        rows = self._table(provision, check.for_each)
        shape = Shape(CONDITION).spanning([self.inference.shape(rows, None)])
        if is_finer(shape.grain, self.declarations[check.guards].grain) and not self.declarations[check.guards].grain:
            message = f"{check.guards} has no time, so a check on {rows.label} cannot guard it"
            raise InforceError(Diagnostic("dimension", message, check.guards.place, "Guard a variable with a time."))
        if not shape.grain and self.declarations[check.guards].grain == "period":
            shape = attrs.evolve(shape, grain="period")
        require = self._formula(provision, check.require, f"the check {check.id}", shape)
        choices = self._choices(provision, check.written, [(check.require, require)], shape.grain, notes)
        return Guard(provision, check, rows, require, shape.grain, choices)

    def _choices(
        self,
        provision: Provision,
        written: WrittenChoices,
        parts: Sequence[tuple[Scalar, Node]],
        grain: str | None,
        notes: _Notes,
    ) -> Choices:
        """`parts` holds the formula, and then any condition. Warns of what only format 1 allows."""
        book, formula = self.timeline.book, parts[0][0]
        format = book.format_of(formula.source)
        repeated = [
            (own, text)
            for text, tree in parts
            for own in repetitions(tree, grain, self.symbols, book.accumulates, partial(self._formulas_of, notes))
            if own.name not in (written.repeats or ())
        ]
        found = [unspread(own, text, format) for own, text in repeated]
        if written.parameters_at == "period-start" and grain in self.inference.owners:
            message = f"each {grain} starts on a day of its own, so its parameters cannot be fixed at its start"
            hint = "Write 'parameters_at: period-end', or read them inside a sum over its days."
            found.append(Diagnostic("dimension", message, formula.place, hint))
        found += unread_repeats(written, [tree for _, tree in parts], formula, format)
        found = [attrs.evolve(own, section=provision.section) for own in found]
        Faults(own for own in found if own.severity == "error").raise_any()
        notes.warnings.extend(found)
        return resolve_choices(written, format, grain, tuple(dict.fromkeys(own.name for own, _ in repeated)))

    def _formulas_of(self, notes: _Notes, name: str) -> list[Node]:
        """A variable's valid formulas. Invalid ones are reported when that variable is built."""
        notes.rests_on_others, trees = True, []
        for _, definition in self.definitions.get(name, ()) if name in self.declarations else ():
            with suppress(FormulaError, InforceError):
                if definition.formula:
                    tree = self.calls.expanded(definition.formula)
                    self.inference.expect("number", tree, self.declarations[name].time)
                    trees.append(tree)
        return trees

    def _formula(self, provision: Provision, text: Scalar, subject: str, declared: Shape) -> Node:
        with self.calls.locating(provision, text):
            tree = self.calls.expanded(text)
            shape = self.inference.expect(declared.kind, tree, declared.time)
            self.inference.require_fitting(tree, shape, declared.time)
            if shape.unit and declared.unit and shape.unit != declared.unit:
                found, wanted = (unit_text(unit, self.units) for unit in (shape.unit, declared.unit))
                hint = "Look for a missing price, quantity or duration(...), or correct the declared unit."
                if shape.unit.powers == declared.unit.powers:
                    hint = "Formulas never convert. Multiply by a parameter such as {unit: kWh/MWh, value: 1000}."
                raise FormulaError("unit", f"{subject} is declared in {wanted}, but this is in {found}", 0, hint)
            require_held(tree, subject, declared, lambda own: self.inference.shape(own, declared.time))
            extra = sorted(shape.dimensions - declared.dimensions)
            if shape.grain and is_finer(shape.grain, declared.grain):
                extra.append(shape.grain)
            if extra:
                hint = f"Add it up with sum(..., over = [{', '.join(extra)}]), look it up, or add to 'per'."
                hint = next(self._look_ups(tree, extra, declared), hint)
                raise FormulaError("dimension", f"this varies by {listing(extra)}, but {subject} does not", 0, hint)
            return tree

    def _look_ups(self, tree: Node, extra: list[str], declared: Shape) -> Iterator[str]:
        """Hints that suggest a look-up, where a column maps each row to one id of the extra dimension."""
        for node in (node for node in tree.walk() if isinstance(node, Reference)):
            for name in sorted(self.symbols[node.label].shape.dimensions if node.label in self.symbols else ()):
                for column, symbol in self.symbols.items() if name in extra and not node.children else ():
                    own = symbol.shape
                    if symbol.role == "column" and own.family == name and own.dimensions <= declared.dimensions:
                        yield f"Look it up: {node.label}[{name} = {column}]. Or add it up, or add to 'per'."

    def _table(self, provision: Provision, text: Scalar) -> Reference:
        with self.calls.locating(provision, text):
            tree = self.calls.expanded(text)
            if not isinstance(tree, Reference) or self.inference.shape(tree, None).kind != "table":
                raise FormulaError("type", "for_each must name a table", 0, suggestion(text, self.vocabulary.tables))
            return tree

    def _stated_in(self, name: str, provision: Provision, text: Scalar) -> Reference:
        with self.calls.locating(provision, text):
            tree, declared = self.calls.expanded(text), self.symbols[name].shape
            is_column = isinstance(tree, Reference) and tree.column and not tree.children
            if not is_column or self.inference.shape(tree, None) not in stating_shapes(declared, self.vocabulary):
                hint = "Name a table.column with the same unit and keys. A span is stated by its last date."
                raise FormulaError("type", f"{text} cannot state {name}", 0, hint)
            assert isinstance(tree, Reference)
            table = self.vocabulary.tables[tree.name]
            if table.valid or (column := table.column(tree.column)).absent_is_latest or column.default is not None:
                hint = "A position is stated for one time. Name a column with no 'valid', 'latest' or default."
                raise FormulaError("type", f"{text} cannot state {name}", 0, hint)
            return tree

    def _check_cases(self, cases: list[tuple[Provision, Definition]], name: Scalar, faults: Faults) -> None:
        if not cases:
            faults.add("gap", f"{name} is declared but has no formula", name, "Give it one, or repeal it.")
        always = [case for case in cases if not case[1].when]
        otherwise = [case for case in cases if case[1].when and case[1].when.strip() == OTHERWISE]
        # A formula with no condition clashes with every other.
        with_always = [*always, *(case for case in cases if case not in always)] if always else []
        for clashing in (with_always, otherwise):
            if len(clashing) > 1:
                (first, own), (second, other) = clashing[:2]
                message = f"{name} has two formulas that would both apply"
                hint = "Give each a 'when'. Only one may be 'otherwise'."
                related = ((f"the other, in {second.section}", other.name.place),)
                faults.append(Diagnostic("overlap", message, own.name.place, hint, first.section, related=related))


class Analyses:
    """The analysis of each version of a timeline, made when first needed."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self._made: dict[Version, Analysis] = {}

    def of(self, version: Version) -> Analysis:
        if version not in self._made:
            self._made[version] = Analysis(self.timeline, version)
        return self._made[version]

    def on(self, day: date) -> Analysis:
        return self.of(self.timeline.on(day))

    def during(self, days: Span) -> list[Analysis]:
        return [self.on(part.first) for part in self.timeline.split(days)]

    @cached_property
    def variables(self) -> list[str]:
        """Those of any version, in the order in which they first appear."""
        return self._ever(only_outputs=False)

    @cached_property
    def outputs(self) -> list[str]:
        return self._ever(only_outputs=True)

    def _ever(self, only_outputs: bool) -> list[str]:
        """Analyses only the versions whose changes declare a name that has not been seen."""
        found, awaited, versions = dict[str, None](), set[str](), self.timeline.versions
        for before, version in zip((None, *versions), versions, strict=False):
            ids = version.changed_from(before) & version.provisions.keys() if before else version.provisions
            for own in (own for id in ids for own in version.provisions[id].definitions):
                if own.declaration and (own.declaration.output or not only_outputs) and own.name not in found:
                    awaited.add(own.name)
            if awaited:
                analysis = self.of(version)
                found |= dict.fromkeys(analysis.outputs if only_outputs else analysis.declarations)
                awaited -= found.keys()
        return list(found)
