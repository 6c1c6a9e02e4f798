"""Parses and checks a version's formulas, one variable at a time, so that a fault stops only what depends on it."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date

import attrs

from inforce.calendar import GRAINS, is_finer
from inforce.diagnostics import Diagnostic, InforceError, listing, suggestion
from inforce.formula.repeated_totals import repetitions
from inforce.formula.shapes import Role, Shape, Symbol
from inforce.formula.tree import FormulaError, Node, Reference
from inforce.formula.type_check import TypeChecker
from inforce.formula.units import Unit, parse_unit, unit_text
from inforce.rulebook.functions import Functions
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.vocabulary import RESERVED
from inforce.rulebook.model import CONDITION, OTHERWISE, Check, Declaration, Definition, Provision, WrittenChoices
from inforce.rulebook.source import Scalar
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.variables.calls import Calls
from inforce.rulebook.variables.choices import Choices, resolve_choices, unread_repeats, unspread
from inforce.rulebook.variables.kinds import kind_faults, require_held
from inforce.rulebook.variables.spans import owners, span_faults, stating_shapes, with_span
from inforce.rulebook.variables.variable import Case, Guard, Variable
from inforce.rulebook.vocabulary import Column, Parameter


class Analysis:
    def __init__(self, timeline: Timeline, version: Version) -> None:
        self.timeline, self.version = timeline, version
        self.vocabulary, self.units = timeline.vocabulary, timeline.book.units
        self.definitions: dict[str, list[tuple[Provision, Definition]]] = defaultdict(list)
        self.checks: dict[str, list[tuple[Provision, Check]]] = defaultdict(list)
        for provision in version.provisions.values():
            for definition in provision.definitions:
                self.definitions[definition.name].append((provision, definition))
            for check in provision.checks:
                self.checks[check.guards].append((provision, check))
        if version.tables:
            self.vocabulary = attrs.evolve(self.vocabulary, tables={**self.vocabulary.tables, **version.tables})
        self.declarations = {
            str(name): with_span(own.declaration, timeline)
            for name, pairs in self.definitions.items()
            for _, own in pairs
            if own.declaration
        }
        self.symbols = dict(self._symbols())
        self.inference = TypeChecker(self.symbols, self.units, timeline.book.calendar, owners(self.vocabulary))
        self.functions = Functions(version)
        self.calls = Calls(timeline, self.functions, self.symbols)
        self._variables: dict[str, Variable] = {}

    @property
    def outputs(self) -> list[str]:
        return [name for name, declaration in self.declarations.items() if declaration.output]

    def settled_as(self, name: str) -> tuple[Unit | None, str | None]:
        """Its unit and kind of output. Results can stand in one table, and be added up, only where these are equal."""
        return self.symbols[name].shape.unit, self.declarations[name].output

    def variable(self, name: str) -> Variable:
        if name not in self._variables:
            self._variables[name] = self._build(name)
        return self._variables[name]

    def replacing(
        self, variables: Mapping[Variable, Symbol], parameters: Mapping[str, tuple[Parameter, Symbol]] | None = None
    ) -> Analysis:
        """To try some variables and parameters of another version in this one. Their formulas are not checked again."""
        other, parameters = copy.copy(self), parameters or {}
        values = {**self.version.parameters, **{name: own for name, (own, _) in parameters.items()}}
        other.version = attrs.evolve(self.version, parameters=values)
        other.symbols = self.symbols | {own.name: symbol for own, symbol in variables.items()}
        other.symbols |= {name: symbol for name, (_, symbol) in parameters.items()}
        other.declarations = self.declarations | {own.name: own.declaration for own in variables}
        cases = {own.name: [(case.provision, case.definition) for case in own.cases] for own in variables}
        other.definitions = self.definitions | cases
        other._variables = self._variables | {own.name: own for own in variables}
        other.inference = TypeChecker(other.symbols, self.units, self.timeline.book.calendar, self.inference.owners)
        return other

    def _symbols(self) -> Iterator[tuple[str, Symbol]]:
        for name, declaration in self.declarations.items():
            keys = frozenset(map(str, declaration.dimensions))
            unit = parse_unit(declaration.unit, self.units) if declaration.kind in ("number", CONDITION) else None
            ids = self.vocabulary.dimensions.get(declaration.ids_of or "")
            held = Shape(
                declaration.kind, unit, family=ids.family if ids else None, choices=(ids or declaration).choices
            )
            grain, spans = (None, [declaration.span]) if declaration.span else (declaration.grain, [])
            yield name, Symbol("variable", attrs.evolve(held, dimensions=keys, grain=grain, spans=frozenset(spans)))
        for name in self.timeline.book.calendar.spans:
            yield name, Symbol("time", Shape("span", spans=frozenset([name])))
        for grain in GRAINS:
            yield grain, Symbol("time", Shape(grain, grain=grain))
        for name, parameter in self.version.parameters.items():
            kind, unit = ("text", None) if parameter.choices else ("number", parse_unit(parameter.unit, self.units))
            yield name, Symbol("parameter", Shape(kind, unit, choices=parameter.choices))
        for name, dimension in self.vocabulary.dimensions.items():
            yield name, self._column("dimension", dimension, [dimension.name], None)
        for name, table in self.vocabulary.tables.items():
            yield (
                name,
                Symbol("table", Shape("table", None, frozenset(table.dimensions), table.grain), bool(table.written)),
            )
            for column in table.columns:
                yield f"{name}.{column.name}", self._column("column", column, table.dimensions, table.grain)

    def _column(self, role: Role, column: Column, keys: Iterable[str], grain: str | None) -> Symbol:
        unit = parse_unit(column.unit, self.units) if column.unit else None
        shape = Shape(column.kind, unit, frozenset(keys), grain, column.family, column.choices)
        return Symbol(role, shape, absent_is_zero=column.absent_is_zero)

    def _build(self, name: str) -> Variable:
        faults, pairs = Faults(), self.definitions[name]
        provision, declaration = self._declaration(name, faults)
        cases, guards, warnings = [], [], list[Diagnostic]()
        for owner, definition in pairs:
            with faults.gathering():
                if definition.formula:
                    cases.append(self._case(owner, definition, definition.formula, warnings))
        for owner, check in self.checks.get(name, ()):
            with faults.gathering():
                guards.append(self._guard(owner, check, warnings))
        self._check_cases([(owner, own) for owner, own in pairs if own.formula], pairs[0][1].name, faults)
        for_each = stated_in = None
        with faults.gathering():
            for_each = self._table(provision, declaration.for_each) if declaration.for_each else None
            stated_in = self._stated_in(name, provision, declaration.stated_in) if declaration.stated_in else None
        faults.raise_any()
        return Variable(name, provision, declaration, tuple(cases), tuple(guards), for_each, stated_in, tuple(warnings))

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

    def _case(self, provision: Provision, definition: Definition, formula: Scalar, warnings: list[Diagnostic]) -> Case:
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
        choices = self._choices(provision, definition.written, parts, declared.time, warnings)
        called = self.functions.called_in([formula, definition.when])
        return Case(provision, definition, when, tree, choices, tuple(called))

    def _guard(self, provision: Provision, check: Check, warnings: list[Diagnostic]) -> Guard:
        rows = self._table(provision, check.for_each)
        shape = Shape(CONDITION).spanning([self.inference.shape(rows, None)])
        if is_finer(shape.grain, self.declarations[check.guards].grain) and not self.declarations[check.guards].grain:
            message = f"{check.guards} has no time, so a check on {rows.label} cannot guard it"
            raise InforceError(Diagnostic("dimension", message, check.guards.place, "Guard a variable with a time."))
        if not shape.grain and self.declarations[check.guards].grain == "period":
            shape = attrs.evolve(shape, grain="period")
        require = self._formula(provision, check.require, f"the check {check.id}", shape)
        choices = self._choices(provision, check.written, [(check.require, require)], shape.grain, warnings)
        return Guard(provision, check, rows, require, shape.grain, choices)

    def _choices(
        self,
        provision: Provision,
        written: WrittenChoices,
        parts: Sequence[tuple[Scalar, Node]],
        grain: str | None,
        warnings: list[Diagnostic],
    ) -> Choices:
        """`parts` holds the formula, and then any condition. Adds to `warnings` what only format 1 allows."""
        book, formula = self.timeline.book, parts[0][0]
        format = book.format_of(formula.source)
        repeated = [
            (own, text)
            for text, tree in parts
            for own in repetitions(tree, grain, self.symbols, book.accumulates, self._formulas_of)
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
        warnings.extend(found)
        return resolve_choices(written, format, grain, tuple(dict.fromkeys(own.name for own, _ in repeated)))

    def _formulas_of(self, name: str) -> list[Node]:
        """A variable's valid formulas. Invalid ones are reported when that variable is built."""
        trees = []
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
