"""Finds out why a result is missing, by following only the parts of its formulas that were needed."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

import attrs
import polars as pl

from inforce.calendar import period_text, within_period
from inforce.diagnostics import Code, Diagnostic, counted, listing
from inforce.formula.functions import is_aggregate, is_ordered
from inforce.formula.text import to_text
from inforce.formula.tree import ZERO, Call, Items, Node, Operation, Reference, looked_up
from inforce.rulebook.variables import Case, Variable
from inforce.rulebook.vocabulary import Table
from inforce.settlement.descent import narrowed, targets, terms
from inforce.settlement.scope import VALUE, Context, Domain, Unavailable
from inforce.settlement.supplied import table_for
from inforce.settlement.terms import order_of, term_of
from inforce.settlement.values import MAX_BITS
from inforce.tables.findings import SHOWN
from inforce.tables.rows import TIME, keys_text, time_text

if TYPE_CHECKING:
    from inforce.settlement.evaluator import Evaluator


class Blame:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.faults: list[Diagnostic] = []
        self.lacking: dict[Table, list[pl.DataFrame]] = defaultdict(list)
        # The columns that may have been left blank in a row that is there.
        self.blank: dict[Table, set[str]] = defaultdict(set)
        self.first_needed: dict[Table, Case | None] = {}

    def diagnose(self, node: Node, context: Context, rows: Domain) -> list[Diagnostic]:
        self._formula(node, context, rows, None)
        for table, frames in self.lacking.items():
            self._report_lacking(table, pl.concat(frames).unique())
        if not self.faults:
            # An error with no diagnostics would let a run end as if nothing had gone wrong.
            hint = "Check that the data has every row it reads."
            self._fault("missing-data", f"{to_text(node)[:80]} has no value", hint, context, rows, None)
        return list(dict.fromkeys(self.faults))

    def _formula(self, node: Node, context: Context, rows: Domain, case: Case | None) -> None:
        rows = self._where(node, context, narrowed(self.evaluator, rows, node, context), None)
        if rows.frame.is_empty():
            return
        try:
            if found := looked_up(node.arguments[0] if isinstance(node, Call) and node.label == "listed" else node):
                self._reference(*found, context, rows, case)
            elif isinstance(node, Call) and (is_aggregate(node) or is_ordered(node)):
                self._gathering(node, context, rows, case)
            elif isinstance(node, Call) and node.label == "if":
                condition, then, otherwise = node.arguments
                self._formula(condition, context, rows, case)
                self._formula(then, context, self._where(condition, context, rows, True), case)
                self._formula(otherwise, context, self._where(condition, context, rows, False), case)
            else:
                self._operands(node, context, rows, case)
        except Unavailable as error:
            self.faults.extend(_cited(fault, case) for fault in error.diagnostics)

    def _operands(self, node: Node, context: Context, rows: Domain, case: Case | None) -> None:
        operands = [
            item for child in node.children for item in (child.children if isinstance(child, Items) else [child])
        ]
        before = self._found()
        for operand in operands:
            self._formula(operand, context, rows, case)
        if isinstance(node, Operation) and node.label == "/":
            zero = self._where(Operation.of("==", operands[1], ZERO), context, rows, True)
            hint = "Check the data, or have the rule say what happens then with if(...)."
            self._fault(
                "division-by-zero", f"{to_text(operands[1])} is zero and is divided by", hint, context, zero, case
            )
        if before == self._found():
            self._too_long(node, context, rows, case)

    def _found(self) -> int:
        return len(self.faults) + sum(map(len, self.lacking.values()))

    def _too_long(self, node: Node, context: Context, rows: Domain, case: Case | None) -> None:
        message = f"{to_text(node)[:80]} needs more than {MAX_BITS * 3 // 10:,} digits to be held exactly"
        self._fault("limit", message, "Round an intermediate variable.", context, rows, case)

    def _reference(self, node: Reference, steps: int, context: Context, rows: Domain, case: Case | None) -> None:
        evaluator, role = self.evaluator, context.analysis.symbols[node.label].role
        if role == "parameter":
            evaluator.parameter(node.label, context)
        if role not in ("variable", "table", "column"):
            return
        for key in node.bindings.values():
            self._formula(key, context, rows, case)
        for then, keys in targets(evaluator, node, steps, context, rows):
            if role != "variable":
                evaluator.table(node.name, then.span)
                self._lack(context.analysis.vocabulary.tables[node.name], keys, then, case, node.column)
                continue
            variable, own = evaluator.resolve(node.label, then)
            if not variable:
                table = table_for(node.label, own.analysis.declarations[node.label], own.analysis.vocabulary)
                self._lack(table, keys, own, case)
            elif variable.stated_in is not None and evaluator.carrying.stated(node.label, own):
                self._lack(own.analysis.vocabulary.tables[variable.stated_in.name], keys, own, case)
            else:
                if variable.stated_in is not None:
                    evaluator.results(node.label, own)
                before = self._found()
                self._cases(variable, own, keys)
                if variable.stated_in is not None and before == self._found():
                    hint = f"Give it a row in {variable.stated_in.name}, or give {variable.name} a for_each table."
                    self._fault("missing-data", f"{variable.name} is carried, and has no value", hint, own, keys, case)

    def _cases(self, variable: Variable, context: Context, rows: Domain) -> None:
        stated = [case for case in variable.cases if case.when is not None]
        names = [f"#case{index}" for index in range(len(stated))]
        conditions = {name: case.when for name, case in zip(names, stated, strict=True) if case.when is not None}
        frame, _ = self.evaluator.evaluate(conditions, context, rows)
        applying = pl.sum_horizontal(names) if names else pl.lit(0)

        def among(condition: pl.Expr) -> Domain:
            return Domain(frame.filter(condition), rows.dimensions, rows.grain)

        for name, case in zip(names, stated, strict=True):
            self._formula(conditions[name], context, among(applying == 0), case)
            self._formula(case.formula, context, among(pl.col(name) & (applying == 1)), case)
        uncovered = among(~pl.any_horizontal(names) if names else pl.lit(True))
        if default := next((case for case in variable.cases if case.when is None), None):
            self._formula(default.formula, context, uncovered, default)
        else:
            hint = "Widen a case's 'when', or add one with 'when: otherwise'."
            self._fault("gap", f"no case of {variable.name} applies", hint, context, uncovered, stated[0])
        if not (twice := among(applying > 1)).frame.is_empty():
            row = twice.frame.sort(twice.keys or names).row(0, named=True)
            both = [case for name, case in zip(names, stated, strict=True) if row[name]]
            message = f"{both[0].provision.section} and {both[1].provision.section} both define {variable.name}"
            self._fault("overlap", message, "Narrow one of the two conditions.", context, twice, both[0])

    def _gathering(self, node: Call, context: Context, rows: Domain, case: Case | None) -> None:
        self.evaluator.gathered(node, context, lambda wanted: rows.frame.select(wanted).drop_nulls().unique())
        before = self._found()
        where = None if node.label in ("sum", "count") else node.options.get("where")
        operands = [term_of(node), *node.listed("by"), *(key for key, _ in order_of(node) if key is not None)]
        for part, inner in terms(self.evaluator, node, context, rows):
            if where is not None:
                self._formula(where, part, inner, case)
                inner = self._where(where, part, inner, True)
            for operand in operands:
                self._formula(operand, part, inner, case)
        if before != self._found():
            return
        if node.label in ("sum", "count"):
            self._too_long(node, context, rows, case)
        else:
            message = f"there are no rows to take the {node.label} of {to_text(term_of(node))} over"
            self._fault("missing-data", message, "Add the rows, or test for them with count(...).", context, rows, case)

    def _where(self, node: Node, context: Context, rows: Domain, wanted: bool | None) -> Domain:
        """The rows at which a formula is true, false or, for None, missing."""
        frame, _ = self.evaluator.evaluate({VALUE: node}, context, rows)
        kept = frame.filter(pl.col(VALUE).is_null() if wanted is None else pl.col(VALUE) == wanted)
        return Domain(kept.drop(VALUE), rows.dimensions, rows.grain)

    def _fault(self, code: Code, message: str, hint: str, context: Context, rows: Domain, case: Case | None) -> None:
        if rows.frame.is_empty():
            return
        first = rows.frame.sort(rows.keys or pl.first()).row(0, named=True)
        where = self.evaluator.describe(first, rows.dimensions, rows.grain, context)
        more = f" and {counted(rows.frame.height - 1, 'other row')}" if rows.frame.height > 1 else ""
        self.faults.append(_cited(Diagnostic(code, f"{message}, for {where}{more}", hint=hint), case))

    def _lack(self, table: Table, rows: Domain, context: Context, case: Case | None, column: str = "") -> None:
        self.blank[table].update(own.heading for own in table.columns if own.optional and own.name == column)
        time = (
            pl.col(TIME) if within_period(table.grain) else pl.lit(context.span.period if table.grain else 0, pl.Int32)
        )
        self.lacking[table].append(rows.frame.with_columns(time.alias(TIME)).select(*table.dimensions, TIME))
        self.first_needed.setdefault(table, case)

    def _report_lacking(self, table: Table, rows: pl.DataFrame) -> None:
        calendar, keys = self.evaluator.calendar, list(table.dimensions)
        rows = rows.with_columns(pl.col(pl.Categorical).cast(pl.String)).sort(*keys, TIME)
        runs = (
            rows.group_by(*keys, (pl.col(TIME) - pl.int_range(pl.len())).alias("#run"))
            .agg(pl.col(TIME).min().alias("#first"), pl.col(TIME).max().alias("#last"))
            .sort("#first", *keys)
        )
        place, case = self.evaluator.data.where(table.name), self.first_needed[table]
        for run in runs.head(SHOWN).iter_rows(named=True):
            parts = [keys_text(run, table.keys, None, calendar)]
            if table.grain:
                ends = dict.fromkeys(run[end] for end in ("#first", "#last"))
                texts = [
                    period_text(end) if table.grain == "period" else time_text(end, table.grain, calendar)
                    for end in ends
                ]
                parts.append(" to ".join(texts))
            what = listing(sorted(self.blank[table]), "or") or "value"
            message = f"{table.name} has no {what} for {', '.join(filter(None, parts))}"
            self.faults.append(_cited(Diagnostic("missing-data", message, place, "Add it: nothing is assumed."), case))
        if runs.height > SHOWN:
            message = (
                f"{table.name} has {counted(runs.height - SHOWN, 'more gap')}, {counted(rows.height, 'row')} in all"
            )
            self.faults.append(Diagnostic("missing-data", message, place, "Add those rows too."))


def _cited(fault: Diagnostic, case: Case | None) -> Diagnostic:
    """With the rule that needed the value."""
    if not case or not case.definition.formula:
        return fault
    rule = case.definition.formula.place_at(0)
    if not fault.place:
        return attrs.evolve(fault, place=rule, section=case.provision.section)
    return attrs.evolve(
        fault, related=(*fault.related, (f"needed by {case.definition.name}, {case.provision.section}", rule))
    )
