"""The tree from one value down to the input rows that it came from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, Literal

import attrs
import polars as pl

from inforce.calendar import day_of, period_text
from inforce.decimals import format_number
from inforce.diagnostics import InforceError, Place, counted
from inforce.formula.functions import is_aggregate, is_ordered
from inforce.formula.text import to_text
from inforce.formula.tree import Call, Node, Reference, looked_up
from inforce.rulebook.outlines import one_line, rounding_text
from inforce.rulebook.variables import Variable
from inforce.rulebook.vocabulary import Table
from inforce.settlement import values as exact
from inforce.settlement.compiler import Compiler
from inforce.settlement.descent import targets, terms
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.results import places_of
from inforce.settlement.scope import VALUE, Context, Domain, Scope
from inforce.settlement.supplied import table_for
from inforce.settlement.terms import term_of
from inforce.tables.findings import FILE, ROW

# Past this many variables a tree is no longer read; the rest are named, and can be explained in turn.
_MAX_VARIABLES = 120


@attrs.frozen
class Step:
    kind: Literal["variable", "input", "parameter", "function", "term", "folded"]
    name: str
    keys: str
    value: str
    unit: str = ""
    formula: str = ""
    # The formula with values in place of names.
    substituted: str = ""
    case: str = ""
    section: str = ""
    # The amendment that last worded the formula or set the parameter, or the baseline.
    origin: str = ""
    rounding: str = ""
    assumed: str = ""
    place: Place | None = None
    note: str = ""
    children: tuple[Step, ...] = ()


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
        value = self._values([Reference.of(name)], context, row)[0]
        step = Step("variable", name, self._keys(row, context), _text(value, "number", places), _unit(declared.unit))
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
        holds = self._values([case.when for case in stated], context, row)
        case = next((case for case, true in zip(stated, holds, strict=True) if true), None)
        case = case or next(own for own in variable.cases if own.when is None)
        substituted, children = self._formula(case.formula, context, row)
        condition = "otherwise" if stated else ""
        if case.when is not None:
            values, reasons = self._formula(case.when, context, row)
            condition = f"{to_text(case.when)}, that is {values}"
            children += [
                reason
                for reason in reasons
                if not any((reason.name, reason.keys) == (own.name, own.keys) for own in children)
            ]
        rounding = ""
        if rule := variable.declaration.rounding:
            compiler = Compiler(self.evaluator, Scope(row, self.evaluator.calendar))
            frame, forms = compiler.scope.collect(
                {VALUE: compiler.cases(variable, context, compiler.scope.keys, False)}
            )
            rounding = f"{_text(exact.cells(frame[VALUE], forms[VALUE])[0], 'number')} rounded {rounding_text(rule)}"
        return attrs.evolve(
            step,
            formula=to_text(case.formula),
            substituted=substituted,
            case=condition,
            section=str(case.provision.section),
            origin=str(case.definition.origin),
            rounding=rounding,
            assumed=str(case.provision.id) if case.provision.assumed else "",
            children=tuple(children),
        )

    def _formula(self, tree: Node, context: Context, row: Domain) -> tuple[str, list[Step]]:
        """The formula with its values, and a step for each that it needed."""
        parts = list(dict.fromkeys([*_leaves(tree), *(n.arguments[0] for n in _choices(tree))]))
        values = dict(zip(parts, self._values(parts, context, row), strict=True))
        texts = {leaf: _quoted(values[leaf], context.shape(leaf).kind) for leaf in _leaves(tree)}
        needed = [leaf for leaf in dict.fromkeys(_leaves(tree, values)) if values[leaf] is not None]
        steps = [step for leaf in needed for step in self._leaf(leaf, values[leaf], context, row)]
        return to_text(tree, texts.get), list({(step.name, step.keys): step for step in steps}.values())

    def _leaf(self, node: Node, value: Any, context: Context, row: Domain) -> Iterator[Step]:
        analysis, text = context.analysis, _text(value, context.shape(node).kind)
        found = looked_up(node.arguments[0] if isinstance(node, Call) and node.label == "listed" else node)
        if not found:
            if isinstance(node, Call) and "over" in node.options:
                yield Step("function", to_text(node), "", text, children=tuple(self._terms(node, context, row)))
            return
        reference, steps = found
        role = analysis.symbols[reference.label].role
        if role == "parameter":
            own = analysis.version.parameters[reference.label]
            assumed = str(own.name) if own.assumed else ""
            yield Step(
                "parameter",
                reference.label,
                "",
                str(own.value),
                _unit(own.unit),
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
                    yield Step("input", reference.label, self._keys(target, then), text, note="stated")
                continue
            table = analysis.vocabulary.tables[reference.name]
            unit = _unit(table.column(reference.column).unit) if reference.column else ""
            name = reference.label if reference.column else f"listed({reference.label})"
            yield self._sourced(Step("input", name, self._keys(target, then), text, unit), table, then, target)
        for key in reference.bindings.values():
            yield from self._formula(key, context, row)[1]

    def _terms(self, node: Call, context: Context, row: Domain) -> Iterator[Step]:
        if is_ordered(node):
            yield from self._formula(node.arguments[0], context, row)[1]
            yield from (step for weight in node.listed("by") for step in self._formula(weight, context, row)[1])
        term = node if is_ordered(node) else term_of(node)
        ranked, count, total = list[tuple[Any, Context, Domain]](), 0, Fraction()
        for part, rows in terms(self.evaluator, node, context, row):
            frame, forms = self.evaluator.evaluate(
                {VALUE: term, **dict(zip(["#taken"], node.listed("where"), strict=False))}, part, rows
            )
            frame = frame.filter(pl.col("#taken")) if "#taken" in frame.columns else frame
            frame = frame.sort(rows.keys) if rows.keys else frame
            count, summing = count + frame.height, node.label in ("sum", "count")
            if summing:
                counts = frame[VALUE].value_counts()
                total += sum(
                    v * n for v, n in zip(exact.cells(counts[VALUE], forms[VALUE]), counts["count"], strict=True)
                )
            if self.shown is not None and isinstance(forms[VALUE], exact.Scaled) and not is_ordered(node):
                size = pl.col(VALUE).abs() if summing else pl.col(VALUE)
                frame = frame.sort(size, descending=node.label != "min", maintain_order=True).head(self.shown)
            for index, value in enumerate(exact.cells(frame[VALUE], forms[VALUE])):
                ranked.append((value, part, Domain(frame.slice(index, 1).drop(VALUE), rows.dimensions, rows.grain)))
        if self.shown is not None and count > self.shown:
            summed = node.label in ("sum", "count")
            ranked = sorted(ranked, key=lambda own: abs(own[0]) if summed else own[0], reverse=node.label != "min")[
                : self.shown
            ]
        for value, part, one in ranked:
            yield self._term(node, value, part, one)
        if rest := count - len(ranked):
            left = format_number(total - sum(own[0] for own in ranked)) if node.label in ("sum", "count") else ""
            yield Step("folded", counted(rest, "more term"), "", left)

    def _term(self, node: Call, value: Any, part: Context, row: Domain) -> Step:
        body = node.arguments[0] if node.label != "percentile" else term_of(node)
        keys = self._keys(row, part, node.over)
        if is_ordered(node):
            weights = (
                [*node.listed("by"), *(item.children[0] for item in node.listed("order"))]
                if "by" in node.options
                else [body]
            )
            weights = [own for own in dict.fromkeys(weights) if own.label not in ("remainder", *node.over)]
            values = self._values(weights, part, row)
            facts = (
                f"{to_text(own)} = {_text(v, part.shape(own).kind)}" for own, v in zip(weights, values, strict=True)
            )
            return Step("term", "", keys, _text(value, "number"), note=", ".join(facts))
        substituted, children = self._formula(body, part, row)
        return Step(
            "term",
            "",
            keys,
            _text(value, part.shape(term_of(node)).kind),
            substituted=substituted,
            children=tuple(children),
        )

    def _sourced(self, step: Step, table: Table, context: Context, row: Domain) -> Step:
        source = self.evaluator.rows(table, context.span)
        found = source.frame.filter(*(pl.col(key) == row.frame[key][0] for key in source.keys), True)
        if found.is_empty():
            return attrs.evolve(step, note="no row")
        return attrs.evolve(step, place=self.evaluator.data.place(table, found[FILE][0], found[ROW][0]))

    def _values(self, nodes: list[Any], context: Context, row: Domain) -> list[Any]:
        frame, forms = self.evaluator.evaluate({f"#v{index}": node for index, node in enumerate(nodes)}, context, row)
        return [exact.cells(frame[name], form)[0] for name, form in forms.items()]

    def _keys(self, row: Domain, context: Context, only: tuple[str, ...] | None = None) -> str:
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


def _text(value: Any, kind: str, places: int = 0) -> str:
    if value is None:
        return "absent"
    if isinstance(value, bool):
        return str(value).lower()
    if kind == "timestamp":
        return f"{day_of(value // 86_400)} {value // 3600 % 24:02d}:{value // 60 % 60:02d}:{value % 60:02d}"
    return {
        "number": lambda: format_number(value, places),
        "date": lambda: str(day_of(value)),
        "period": lambda: period_text(value),
    }.get(kind, lambda: str(value))()


def _quoted(value: Any, kind: str) -> str:
    text = _text(value, kind)
    return (
        f'"{text}"'
        if kind == "text" and value is not None
        else f"({text})"
        if "/" in text or text.startswith("-")
        else text
    )


def _unit(unit: str) -> str:
    return "" if unit in ("1", "condition") else one_line(unit)
