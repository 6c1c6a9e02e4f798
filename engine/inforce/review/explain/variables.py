"""Explains a variable by walking its plan: the case that applied, its formula, and the inputs that it read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs
import polars as pl

from inforce.calendar import is_finer, within_period
from inforce.decimals import format_number
from inforce.execute.needed_rows import earlier_rows, first_intervals, looked_up_rows, outer_rows, term_rows
from inforce.execute.scope import Domain, Source, describe
from inforce.formula.functions import is_aggregate
from inforce.formula.printer import to_text
from inforce.formula.tree import Call, Node, Operation, Reference, looked_up
from inforce.formula.units import parse_unit
from inforce.plan import steps
from inforce.plan.functions import Function
from inforce.plan.steps import Apply, Column, Covered, Defined, Earlier, Given, LookUp, Outer, Parameter, RuleColumn
from inforce.review.explain.functions import FunctionExplainer
from inforce.review.explain.terms import values_at
from inforce.review.explain.tree import Explanation, Wording
from inforce.review.explain.value_text import ABSENT, operand_text, readable, shown_unit, value_text
from inforce.rulebook.assumptions import assumptions_of
from inforce.rulebook.outlines import rounding_text
from inforce.rulebook.variables.variable import Case
from inforce.runs.results import places_of
from inforce.tables.findings import FILE, ROW
from inforce.tables.rows import TIME
from inforce.tables.times import coarsened

Parts = Mapping[Node, steps.Step]


class VariableExplainer:
    def __init__(self, source: Source, shown: int | None, lists_absent: bool = False) -> None:
        """`shown` is how many terms of a sum are listed, or None for all.

        A value that is absent played no part in a result, but it may be why two runs differ: hence `lists_absent`.
        """
        self.source, self.shown, self.lists_absent = source, shown, lists_absent

    def variable(self, planned: steps.Step, row: Domain) -> Explanation:
        assert isinstance(planned, Defined | Given)
        name = planned.variable.name if isinstance(planned, Defined) else planned.name
        declared = planned.analysis.declarations[name]
        places = places_of(declared.rounding.step if declared.rounding else None)
        value = value_text(self.values([planned], row)[0], planned.kind, places, self.source.calendar)
        keys = self.keys(
            row,
            declared.dimensions,
            None if declared.span else declared.grain,
            self.source.calendar.period_of(planned.span),
        )
        if declared.span:
            keys = ", ".join(filter(None, [keys, f"ending {planned.span.last}"]))
        is_number = declared.kind == "number"
        unit = shown_unit(declared.unit) if is_number else ""
        explanation = Explanation("variable", name, keys, value, unit, is_number=is_number)
        if isinstance(planned, Given):
            note = "stated" if planned.stated else "supplied, not worked out"
            column, at = next(self._unwrapped(planned.value, row))
            return self._with_file_and_line(attrs.evolve(explanation, kind="input", note=note), column, at)
        explanation = attrs.evolve(explanation, is_carried=planned.is_carried)
        return explanation.closed(lambda own: self._calculated(own, planned, row))

    def _calculated(self, explanation: Explanation, planned: Defined, row: Domain) -> Explanation:
        variable, branches = planned.variable, planned.cases.branches
        if stated_row := self._stated_for_span(planned, row):
            return self._with_file_and_line(attrs.evolve(explanation, kind="input", note="stated"), stated_row, row)
        explanation = attrs.evolve(explanation, wording=_wording(planned), reasons=lambda: self._reasons(planned, row))
        if planned.member and not self.values([planned.member], row)[0]:
            section = str(variable.provision.section)
            note = f"no such {variable.declaration.span} of this owner ends on that day"
            note = note if variable.for_each is None else f"it is only for the rows of {to_text(variable.for_each)}"
            return attrs.evolve(explanation, section=section, note=note)
        stated = [own for own in branches if own.when]
        holds = self.values([own.when for own in stated if own.when], row)
        applying = [own for own, true in zip(stated, holds, strict=True) if true]
        applying = applying or [own for own in branches if not own.when and None not in holds]
        if len(applying) != 1:
            return attrs.evolve(explanation, note="none of its cases has any rows here")
        case, parts = applying[0].case, applying[0].parts
        substituted, children = self.formula(case.formula, parts, row)
        functions = planned.analysis.functions
        formula = to_text(functions.parse(str(case.definition.formula)))
        # A function that is the whole formula has nothing to say by itself, so it opens with its variable.
        children = [own.opened() if own.kind == "function" and own.name == formula else own for own in children]
        condition = "otherwise" if stated else ""
        if case.when is not None:
            values, reasons = self.formula(case.when, parts, row)
            condition = f"{to_text(functions.parse(str(case.definition.when)))}, that is {values}"
            named = {(own.name, own.keys) for own in children}
            children += [reason for reason in reasons if (reason.name, reason.keys) not in named]
        rounding = ""
        if rule := variable.declaration.rounding:
            unrounded = value_text(self.values([planned.unrounded], row)[0], "number")
            rounding = f"{readable(unrounded)} rounded {rounding_text(rule)}"
        provisions = (case.provision, variable.provision, *(functions.provisions[own.name] for own in case.functions))
        readings = [own.id for own in provisions if own.assumed]
        return attrs.evolve(
            explanation,
            formula=formula,
            wording=_wording(planned, case),
            functions="\n".join(
                f"{own.equation}   ({functions.provisions[own.name].section}, {own.origin})" for own in case.functions
            ),
            substituted=substituted,
            case=condition,
            section=str(case.provision.section),
            origin=str(case.definition.origin),
            rounding=rounding,
            note="a quotient is zero where no row stands behind its numerator"
            if self._has_zero_over_zero(parts, row)
            else "",
            assumed=_assumed(variable.name, planned, readings),
            children=tuple(children),
        )

    def _reasons(self, planned: Defined, row: Domain) -> Iterator[Explanation]:
        """What decides whether the variable has this row, and which of its cases applies."""
        if planned.member and (table := planned.variable.for_each):
            text = value_text(self.values([planned.member], row)[0], "condition")
            found = [own for step, at in self._unwrapped(planned.member, row) for own in self._listed(step, at)]
            yield Explanation("input", f"listed({table.label})", "", text, place=found[0].place if found else None)
        for branch in planned.cases.branches:
            if branch.case.when is not None:
                yield from self.formula(branch.case.when, branch.parts, row)[1]

    def _listed(self, planned: steps.Step, row: Domain) -> Iterator[Explanation]:
        if isinstance(planned, Column):
            yield self._with_file_and_line(Explanation("input", "", "", ""), planned, row)

    def _stated_for_span(self, planned: Defined, row: Domain) -> steps.Step | None:
        """A register's spans are stated one by one."""
        if not planned.statement or not self.values([Column("condition", planned.statement.read)], row)[0]:
            return None
        return planned.statement

    def _has_zero_over_zero(self, parts: Parts, row: Domain) -> bool:
        quotients = (node for node in parts if isinstance(node, Operation) and node.label == "/")
        pairs = ([parts[node], parts[node.children[1]]] for node in quotients)
        return any(quotient == 0 and not divisor for quotient, divisor in (self.values(pair, row) for pair in pairs))

    def formula(self, tree: Node, parts: Parts, row: Domain) -> tuple[str, list[Explanation]]:
        """The formula with its values, and a step for each that it needed. What was ruled out unread keeps its name."""
        nodes = [
            own for own in dict.fromkeys([*_leaves(tree), *(n.arguments[0] for n in _if_calls(tree))]) if own in parts
        ]
        values = dict(zip(nodes, self.values([parts[node] for node in nodes], row), strict=True))
        calendar = self.source.calendar
        texts = {
            leaf: operand_text(values[leaf], parts[leaf].kind, calendar) for leaf in _leaves(tree) if leaf in values
        }
        needed = [leaf for leaf in dict.fromkeys(_leaves(tree, values)) if leaf in values]
        needed = [leaf for leaf in needed if self.lists_absent or values[leaf] is not None]
        found = [child for leaf in needed for child in self._leaf(leaf, values[leaf], parts, row)]
        return to_text(tree, texts.get), list({(child.name, child.keys): child for child in found}.values())

    def _leaf(self, node: Node, value: Any, parts: Parts, row: Domain) -> Iterator[Explanation]:
        planned, text = parts[node], value_text(value, parts[node].kind, calendar=self.source.calendar)
        if isinstance(planned, Function):
            yield FunctionExplainer(self).function(planned, value, text, row, parts)
        elif isinstance(planned, steps.AtStart) and isinstance(node, Call):
            first = first_intervals(self.source, planned, row)
            children = self.formula(node.arguments[0], planned.parts, first)[1]
            yield Explanation("function", to_text(node), "", text, children=tuple(children))
        elif isinstance(node, Call) and node.label == "given":
            children = self.formula(node.arguments[0], parts, row)[1] if value or self.lists_absent else []
            yield Explanation("function", to_text(node), "", text, children=tuple(children))
        elif isinstance(node, Call) and node.label == "marginal":
            children = [
                *self.formula(node.arguments[0], parts, row)[1],
                *self._brackets(planned, parts[node.arguments[1]], node, row),
            ]
            slices = self._slices(planned, row)
            yield Explanation("function", to_text(node), "", text, substituted=slices, children=tuple(children))
        elif found := looked_up(node.arguments[0] if isinstance(node, Call) and node.label == "listed" else node):
            for step, at in self._unwrapped(planned, row):
                yield from self._named(step, found[0].label, text, at)
            for key in found[0].bindings.values():
                yield from self.formula(key, parts, row)[1]
        elif isinstance(node, Call) and node.label == "outer":
            if named := looked_up(node.arguments[0]):
                for step, at in self._unwrapped(planned, row):
                    yield from self._named(step, named[0].label, text, at)
        elif isinstance(node, Call):
            functions = [(step, at) for step, at in self._unwrapped(planned, row) if isinstance(step, Function)]
            for function, at in functions:
                yield FunctionExplainer(self).function(function, value, text, at, parts if at is row else {})
            if not functions:
                inputs = [step for argument in node.arguments for step in self.formula(argument, parts, row)[1]]
                if "over" in node.options:
                    note = "there is nothing to share" if node.label == "apportion" else "it has no terms"
                    inputs = [Explanation("function", to_text(node), "", text, note=note, children=tuple(inputs))]
                yield from inputs

    def _unwrapped(self, planned: steps.Step, row: Domain) -> Iterator[tuple[steps.Step, Domain]]:
        """What a name or a call stands for at this row, without the steps that only choose its keys and its time."""
        inner: list[tuple[steps.Step, Domain]]
        match planned:
            case LookUp():
                inner = [(planned.value, looked_up_rows(self.source, planned, row))]
            case Earlier():
                inner = [(part, then) for _, part, then in earlier_rows(self.source, planned, row)]
            case Outer():
                inner = [(planned.value, outer_rows(planned, row))]
            case Apply(operation="given"):
                inner = [(planned.operands[-1], row)]
            case Apply(operation="if", source=None):
                inner = [(planned.operands[1 if self.values(planned.operands[:1], row)[0] else 2], row)]
            case Function(source=None):
                inner = [(own.value, term_rows(self.source, planned, own, row)) for own in planned.terms]
            case _:
                yield planned, row
                return
        for step, at in (pair for pair in inner if not pair[1].frame.is_empty()):
            yield from self._unwrapped(step, at)

    def _brackets(self, total: steps.Step, rate: steps.Step, node: Call, row: Domain) -> Iterator[Explanation]:
        """The row of each bracket."""
        inner = steps.walk([total], lambda own: own is rate or isinstance(own, Defined))
        looked = [own for own in inner if isinstance(own, LookUp) and own.value is rate]
        for step, value in zip(looked, self.values(looked, row) if looked else [], strict=True):
            for column, at in self._unwrapped(step, row) if value is not None else ():
                found = self._named(column, node.arguments[1].label, value_text(value, "number"), at)
                yield from (own for own in found if own.place)

    def _slices(self, total: steps.Step, row: Domain) -> str:
        """The part in each bracket that is reached, times its rate."""
        if isinstance(total, Apply) and total.operation == "+":
            return " + ".join(filter(None, (self._slices(own, row) for own in total.operands)))
        if isinstance(total, Apply) and total.operation == "if":
            return self._slices(total.operands[1 if self.values(total.operands[:1], row)[0] else 2], row)
        is_slice = isinstance(total, Apply) and total.operation == "*"
        part, rate = self.values(total.inputs, row) if is_slice else (0, 0)
        return f"{operand_text(part, 'number')} * {operand_text(rate, 'number')}" if part else ""

    def _named(self, planned: steps.Step, name: str, text: str, row: Domain) -> Iterator[Explanation]:
        match planned:
            case Defined() | Given():
                yield self.variable(planned, row)
            case Parameter():
                own = planned.analysis.version.parameters[name]
                assumed = _assumed(name, planned, [own.name] if own.assumed else [])
                yield Explanation(
                    "parameter", name, "", str(own.value), shown_unit(own.unit), origin=str(own.origin), assumed=assumed
                )
            case Covered():
                yield from self._named(planned.operands[1], name, text, row)
            case Column():
                table, span = planned.read.table, planned.read.span
                unit = shown_unit(table.column(planned.name).unit) if planned.name else ""
                keys = self.keys(
                    row, table.dimensions, table.grain, self.source.calendar.period_of(span) if span else 0
                )
                name = name if planned.name else f"listed({name})"
                explanation = Explanation("input", name, keys, text, unit, is_number=planned.kind == "number")
                yield self._with_file_and_line(explanation, planned, row)

    def _with_file_and_line(self, explanation: Explanation, column: steps.Step, row: Domain) -> Explanation:
        assert isinstance(column, Column)
        table, at = self.source.read(column.read), row.frame.row(0, named=True)
        slot = self._slot(row, table.grain) if TIME in table.keys else None
        # The rows nearby show whether one line of the file was spread over several of them.
        reach = 25 * self.source.calendar.intervals_per_hour
        nearby = (
            table.frame if slot is None else table.frame.filter(pl.col(TIME).is_between(slot - reach, slot + reach))
        )
        nearby = nearby.filter(*(pl.col(key) == at[key] for key in table.dimensions), True)
        found = nearby if slot is None else nearby.filter(pl.col(TIME) == slot)
        if found.is_empty():
            return attrs.evolve(explanation, note="no row" if column.default is None else "no row, so the default")
        declared = column.read.table
        if column.name and declared.column(column.name).blank and found[f"{declared.name}.{column.name}"][0] is None:
            explanation = attrs.evolve(explanation, note="blank" if column.default is None else "blank, so the default")
        elif declared.latest:
            explanation = attrs.evolve(explanation, note="the latest row")
        file, line = found[FILE][0], found[ROW][0]
        if isinstance(column, RuleColumn) and (written := column.read.table.written):
            place, name = self.source.data.place(column.read.table, file, line), column.read.table.name
            origins = (
                own.origin for own in written.rows if (own.place.file, own.place.line) == (place.file, place.line)
            )
            assumed = _assumed(name, column, [name] if written.assumed else [])
            explanation = attrs.evolve(explanation, origin=next(origins, ""), assumed=assumed)
        parts, book = nearby.filter(pl.col(FILE) == file, pl.col(ROW) == line).height, self.source.data.book
        if (
            parts > 1
            and not declared.source
            and explanation.unit
            and parse_unit(explanation.unit, book.units) in book.spread
            and explanation.value not in ("0", ABSENT)
        ):
            spread = f"1/{parts} of that line's {format_number(Fraction(explanation.value) * parts)}"
            explanation = explanation.noted(spread)
        return attrs.evolve(explanation, place=self.source.data.place(column.read.table, file, line))

    def values(self, planned: Sequence[steps.Step], row: Domain) -> list[Any]:
        return values_at(self.source, planned, row)

    def keys(self, row: Domain, dimensions: Sequence[str], grain: str | None, period: int) -> str:
        """Those of these keys that the row has. It lacks any that nothing in its formula varies by."""
        dimensions = [name for name in dimensions if name in row.dimensions]
        grain = grain if grain == "period" or TIME in row.keys else None
        if grain and is_finer(grain, row.grain) and grain != "period":
            grain = row.grain
        if not dimensions and not grain:
            return ""
        at = row.frame.row(0, named=True) | ({TIME: self._slot(row, grain)} if within_period(grain) else {})
        return describe(self.source, at, dimensions, grain, period)

    def _slot(self, row: Domain, grain: str | None) -> int:
        assert grain
        return int(row.frame.select(coarsened(row.grain, grain, self.source.calendar)).item())


def _wording(planned: Defined, applied: Case | None = None) -> Wording:
    def text(case: Case) -> tuple[str, ...]:
        return "" if case.when is None else to_text(case.when), to_text(case.formula)

    variable, rounding = planned.variable, planned.variable.declaration.rounding
    general = rounding_text(rounding) if rounding else "", variable.for_each.label if variable.for_each else ""
    cases = {
        text(case): ", ".join(
            dict.fromkeys([str(case.definition.origin), *(str(own.origin) for own in case.functions)])
        )
        for case in variable.cases
    }
    origins = (str(own.origin) for _, own in planned.analysis.definitions[variable.name] if own.declaration)
    return Wording(general, cases, text(applied) if applied else None, next(origins))


def _assumed(name: str, planned: Defined | Parameter | RuleColumn, ids: Sequence[str]) -> str:
    """These ids, and the assumed dates that the name's rules hang on."""
    analysis = planned.analysis
    found = assumptions_of(
        analysis.timeline, analysis.version, name, min(planned.span.last, analysis.version.span.last)
    )
    return ", ".join(dict.fromkeys([*ids, *sorted(own.id for own in found if own.kind in ("date", "event"))]))


def _leaves(node: Node, values: Mapping[Node, Any] | None = None) -> Iterator[Node]:
    """The parts that have a value of their own. With `values`, none from a branch that was not taken."""
    if (
        isinstance(node, Reference)
        or (isinstance(node, Call) and node.label not in ("if", "min", "max", "abs", "floor", "round"))
        or is_aggregate(node)
    ):
        yield node
    elif values and isinstance(node, Call) and node.label == "if":
        yield from _leaves(node.arguments[0], values)
        yield from _leaves(node.arguments[1 if values.get(node.arguments[0]) else 2], values)
    else:
        yield from (leaf for child in node.children for leaf in _leaves(child, values))


def _if_calls(node: Node) -> Iterator[Call]:
    if next(_leaves(node), None) is not node:
        yield from [node] if isinstance(node, Call) and node.label == "if" else []
        yield from (choice for child in node.children for choice in _if_calls(child))
