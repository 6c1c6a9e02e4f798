"""The tree from one value down to the input rows that it came from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs
import polars as pl

from inforce.decimals import format_number
from inforce.diagnostics import InforceError
from inforce.formula.functions import is_aggregate
from inforce.formula.text import to_text
from inforce.formula.tree import Call, Node, Reference, looked_up
from inforce.formula.units import parse_unit
from inforce.review.explanation import Step
from inforce.review.readings import operand_text, readable, shown_unit, value_text
from inforce.review.unfolding import Unfolder
from inforce.rulebook.assumptions import assumptions
from inforce.rulebook.outlines import rounding_text
from inforce.rulebook.variables import Variable
from inforce.rulebook.vocabulary import Table
from inforce.settlement import values as exact
from inforce.settlement.compiler import Compiler
from inforce.settlement.descent import targets
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.results import places_of
from inforce.settlement.scope import VALUE, Context, Domain, Scope
from inforce.settlement.supplied import table_for
from inforce.tables.findings import FILE, ROW
from inforce.tables.rows import TIME

# Past this many variables a tree is no longer read; the rest are named, and can be explained in turn.
_MAX_VARIABLES = 120


class Tracer:
    def __init__(self, evaluator: Evaluator, shown: int | None) -> None:
        """`shown` is how many terms of a sum are opened. None opens everything."""
        self.evaluator, self.shown = evaluator, shown
        self._seen: set[tuple[str, str]] = set()
        self._carried: set[str] = set()

    def variable(self, name: str, caller: Context, row: Domain) -> Step:
        evaluator = self.evaluator
        variable, context = evaluator.resolve(name, caller)
        declared = context.analysis.declarations[name]
        places = places_of(declared.rounding.step if declared.rounding else None)
        value = self.values([Reference.of(name)], context, row)[0]
        step = Step(
            "variable", name, self.keys(row, context), value_text(value, "number", places), shown_unit(declared.unit)
        )
        if not variable:
            table = table_for(name, declared, context.analysis.vocabulary)
            return self._sourced(attrs.evolve(step, kind="input", note="supplied, not worked out"), table, context, row)
        if variable.stated_in is not None and evaluator.carrying.stated(name, context):
            table = context.analysis.vocabulary.tables[variable.stated_in.name]
            return self._sourced(attrs.evolve(step, kind="input", note="stated"), table, context, row)
        if (name, step.keys) in self._seen:
            return attrs.evolve(step, note="as above")
        if name in self._carried or (self.shown is not None and len(self._seen) >= _MAX_VARIABLES):
            return attrs.evolve(step, note="explain it for its own steps")
        self._seen.add((name, step.keys))
        self._carried |= {name} if variable.stated_in is not None else set()
        worked = self._worked(step, variable, context, row)
        self._carried.discard(name)
        return worked

    def _worked(self, step: Step, variable: Variable, context: Context, row: Domain) -> Step:
        stated = [case for case in variable.cases if case.when is not None]
        holds = self.values([case.when for case in stated], context, row)
        case = next((case for case, true in zip(stated, holds, strict=True) if true), None)
        case = case or next(own for own in variable.cases if own.when is None)
        substituted, children = self.formula(case.formula, context, row)
        condition = "otherwise" if stated else ""
        if case.when is not None:
            values, reasons = self.formula(case.when, context, row)
            condition = f"{to_text(case.when)}, that is {values}"
            children += [
                reason
                for reason in reasons
                if not any((reason.name, reason.keys) == (own.name, own.keys) for own in children)
            ]
        # A row comes to `otherwise` through the conditions of all the other cases.
        deciding = [own.provision for own in (case, *(stated if case.when is None else ()))] + [variable.provision]
        rounding = ""
        if rule := variable.declaration.rounding:
            compiler = Compiler(self.evaluator, Scope(row, self.evaluator.calendar))
            frame, forms = compiler.scope.collect(
                {VALUE: compiler.cases(variable, context, compiler.scope.keys, False)}
            )
            unrounded = value_text(exact.cells(frame[VALUE], forms[VALUE])[0], "number")
            rounding = f"{readable(unrounded)} rounded {rounding_text(rule)}"
        return attrs.evolve(
            step,
            formula=to_text(case.formula),
            substituted=substituted,
            case=condition,
            section=str(case.provision.section),
            origin=str(case.definition.origin),
            rounding=rounding,
            assumed=self._assumed(variable.name, context, [own.id for own in deciding if own.assumed]),
            children=tuple(children),
        )

    def formula(self, tree: Node, context: Context, row: Domain) -> tuple[str, list[Step]]:
        """The formula with its values, and a step for each that it needed."""
        parts = list(dict.fromkeys([*_leaves(tree), *(n.arguments[0] for n in _choices(tree))]))
        values = dict(zip(parts, self.values(parts, context, row), strict=True))
        texts = {leaf: operand_text(values[leaf], context.shape(leaf).kind) for leaf in _leaves(tree)}
        needed = [leaf for leaf in dict.fromkeys(_leaves(tree, values)) if values[leaf] is not None]
        steps = [step for leaf in needed for step in self._leaf(leaf, values[leaf], context, row)]
        return to_text(tree, texts.get), list({(step.name, step.keys): step for step in steps}.values())

    def _leaf(self, node: Node, value: Any, context: Context, row: Domain) -> Iterator[Step]:
        analysis, text = context.analysis, value_text(value, context.shape(node).kind)
        found = looked_up(node.arguments[0] if isinstance(node, Call) and node.label == "listed" else node)
        if not found:
            if isinstance(node, Call) and "over" in node.options:
                yield Unfolder(self).function(node, value, text, context, row)
            return
        reference, steps = found
        role = analysis.symbols[reference.label].role
        if role == "parameter":
            own = analysis.version.parameters[reference.label]
            assumed = self._assumed(reference.label, context, [own.name] if own.assumed else [])
            yield Step(
                "parameter",
                reference.label,
                "",
                str(own.value),
                shown_unit(own.unit),
                origin=str(own.origin),
                assumed=assumed,
            )
        for then, target in (
            targets(self.evaluator, reference, steps, context, row) if role in ("variable", "table", "column") else ()
        ):
            if role == "variable":
                try:
                    yield self.variable(reference.label, then, target)
                except InforceError:
                    yield Step("input", reference.label, self.keys(target, then), text, note="stated")
                continue
            table = analysis.vocabulary.tables[reference.name]
            unit = shown_unit(table.column(reference.column).unit) if reference.column else ""
            name = reference.label if reference.column else f"listed({reference.label})"
            step = Step("input", name, self.keys(target, then), text, unit)
            yield self._sourced(step, table, then, target)
        for key in reference.bindings.values():
            yield from self.formula(key, context, row)[1]

    def _assumed(self, name: str, context: Context, ids: Sequence[str]) -> str:
        """These ids, and the assumed dates that the name's rules hang on."""
        found = assumptions(self.evaluator.timeline, context.analysis.version, [name], context.span.last)
        return ", ".join(dict.fromkeys([*ids, *sorted(own.id for own in found if own.kind in ("date", "event"))]))

    def _sourced(self, step: Step, table: Table, context: Context, row: Domain) -> Step:
        source = self.evaluator.rows(table, context.span)
        keys = {key: row.frame[key][0] for key in source.keys}
        slot = keys.pop(TIME, None)
        # The rows nearby show whether one line of the file was spread over several of them.
        reach = self.evaluator.calendar.per_day("interval")
        nearby = (
            source.frame if slot is None else source.frame.filter(pl.col(TIME).is_between(slot - reach, slot + reach))
        )
        nearby = nearby.filter(*(pl.col(key) == value for key, value in keys.items()), True)
        found = nearby if slot is None else nearby.filter(pl.col(TIME) == slot)
        if found.is_empty():
            return attrs.evolve(step, note="no row")
        file, line = found[FILE][0], found[ROW][0]
        parts = nearby.filter(pl.col(FILE) == file, pl.col(ROW) == line).height
        book = self.evaluator.timeline.book
        if parts > 1 and step.unit and parse_unit(step.unit, book.units) in book.spread and step.value != "0":
            spread = f"1/{parts} of that line's {format_number(Fraction(step.value) * parts)}"
            step = attrs.evolve(step, note="; ".join(filter(None, [step.note, spread])))
        return attrs.evolve(step, place=self.evaluator.data.place(table, file, line))

    def values(self, nodes: list[Any], context: Context, row: Domain) -> list[Any]:
        frame, forms = self.evaluator.evaluate({f"#v{index}": node for index, node in enumerate(nodes)}, context, row)
        return [exact.cells(frame[name], form)[0] for name, form in forms.items()]

    def keys(self, row: Domain, context: Context, only: tuple[str, ...] | None = None) -> str:
        dimensions = [name for name in row.dimensions if only is None or name in only]
        timed = only is None or len(dimensions) < len(only)
        if not dimensions and not (timed and row.grain):
            return ""
        return self.evaluator.describe(row.frame.row(0, named=True), dimensions, row.grain if timed else None, context)


def _leaves(node: Node, values: Mapping[Node, Any] | None = None) -> Iterator[Node]:
    """The parts that have a value of their own. With `values`, none from a branch that was not taken."""
    if (
        isinstance(node, Reference)
        or (isinstance(node, Call) and node.label not in ("if", "min", "max", "abs", "floor"))
        or is_aggregate(node)
    ):
        yield node
    elif values and isinstance(node, Call) and node.label == "if":
        yield from _leaves(node.arguments[0], values)
        yield from _leaves(node.arguments[1 if values[node.arguments[0]] else 2], values)
    else:
        yield from (leaf for child in node.children for leaf in _leaves(child, values))


def _choices(node: Node) -> Iterator[Call]:
    if next(_leaves(node), None) is not node:
        yield from [node] if isinstance(node, Call) and node.label == "if" else []
        yield from (choice for child in node.children for choice in _choices(child))
