"""Finds out why a result is missing, by following only the parts of its plan that were needed."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import Any

import attrs
import polars as pl

from inforce.calendar import within_period
from inforce.decimals import MAX_BITS
from inforce.diagnostics import Code, Diagnostic, counted, listing
from inforce.execute.compiler import rows_where
from inforce.execute.needed_rows import merged, narrowed, needs, with_conditions
from inforce.execute.scope import Domain, Source, describe
from inforce.execute.stale_rows import stale_faults
from inforce.formula.printer import to_text
from inforce.plan.division import divides
from inforce.plan.functions import Function, Ordered, Selection
from inforce.plan.steps import ZERO, Apply, Calculated, Cases, Column, Covered, Missing, Site, Split, Step, walk
from inforce.rulebook.vocabulary import Table
from inforce.tables.findings import FILE, ROW, SHOWN, Findings
from inforce.tables.ranges import SINCE
from inforce.tables.rows import TIME, keys_text, time_text

_TOO_LONG = f"needs more than {MAX_BITS * 3 // 10:,} digits to be held exactly"


def why_missing(source: Source, step: Step, rows: Domain, site: Site) -> list[Diagnostic]:
    # Estimates find an absent row or a zero divisor quickly, but only exact fractions can be too long.
    for by_estimate in (True, False):
        if faults := _Blame(source, by_estimate).diagnose(step, rows, site):
            return faults
    # An error with no diagnostics would let a run end as if nothing had gone wrong.
    blame = _Blame(source)
    blame.fault("missing-data", f"{site.name} has no value", "Check that the data has every row it reads.", rows, site)
    return blame.faults


def too_long(source: Source, rows: Domain, site: Site) -> list[Diagnostic]:
    """For a result that has a value, but one that cannot be written out."""
    blame = _Blame(source)
    blame.fault("limit", f"{site.name} {_TOO_LONG}", "Round it.", rows, site)
    return blame.faults


class _Blame:
    def __init__(self, source: Source, by_estimate: bool = False) -> None:
        self.source, self.by_estimate = source, by_estimate
        self.faults: list[Diagnostic] = []
        self.lacking: dict[Table, list[pl.DataFrame]] = defaultdict(list)
        self.stale: dict[Table, list[pl.DataFrame]] = defaultdict(list)
        # The columns that may have been left blank in a row that is there.
        self.blank: dict[Table, set[str]] = defaultdict(set)
        self.first_needed: dict[Table, Site] = {}
        self._pending: dict[Step, Domain] = {}
        self._sites: dict[Step, Site] = {}

    def diagnose(self, root: Step, rows: Domain, site: Site) -> list[Diagnostic]:
        self._follow(root, rows, site)
        # Readers come before what they read, so each step is visited once, with all the rows that lack it.
        for step in reversed(list(walk([root]))):
            if step in self._pending:
                self._visit(step, self._pending.pop(step), self._sites[step])
        for table, frames in self.stale.items():
            faults = stale_faults(table, pl.concat(frames), self.source.data)
            self.faults.extend(_cited(fault, self.first_needed[table]) for fault in faults)
        for table, frames in self.lacking.items():
            self._report_lacking(table, pl.concat(frames).unique())
        return list(dict.fromkeys(self.faults))

    def _follow(self, step: Step, rows: Domain, site: Site) -> bool:
        """Whether the step is missing at any of these rows."""
        test, wanted = (
            (Apply("condition", "is_missing", (step,)), True) if self.by_estimate and divides(step) else (step, None)
        )
        missing = rows_where(self.source, test, narrowed(self.source, rows, step), wanted)
        if not missing.frame.is_empty():
            self._pending[step] = merged(self._pending.get(step), missing)
            self._sites.setdefault(step, site)
        return not missing.frame.is_empty()

    def _visit(self, step: Step, rows: Domain, site: Site) -> None:
        if isinstance(step, Split):
            self._lack(step.whole, rows, site)
            return
        below = [self._follow(inner, own, other or site) for inner, own, other in needs(self.source, step, rows)]
        match step:
            case Missing():
                self.faults.extend(_cited(fault, site) for fault in step.faults)
            case Column():
                self._lack(step, rows, site)
            case Cases():
                self._cases(step, rows)
            case Covered():
                beyond = rows_where(self.source, step.operands[0], narrowed(self.source, rows, step.operands[0]), False)
                self.fault("missing-data", step.message, step.hint, beyond, site)
            case Apply(operation="only"):
                self._outside(step, rows_where(self.source, step.operands[0], rows, False), site)
            case Apply(operation="/") if step.source is not None:
                zero = rows_where(self.source, Apply("condition", "==", (step.operands[1], ZERO)), rows, True)
                hint = "Check the data, or have the rule say what happens then with if(...)."
                self.fault(
                    "division-by-zero",
                    f"{to_text(step.source.children[1])} is zero and is divided by",
                    hint,
                    zero,
                    site,
                )
                if zero.frame.is_empty() and not any(below):
                    self._too_long(step, rows, site)
            case Function(selection=Selection() as kept) if not any(below) and step.source is not None:
                causes = [f"fewer than {kept.days} days to take"] * bool(kept.days) + [
                    "terms that differ but are tied at its cut"
                ] * bool(kept.top)
                causes += ["no terms"] * (not kept.days and not step.absent_is_zero)
                hint = "Widen its window. " * bool(kept.days) + "Add a further key to its order." * bool(kept.top)
                self.fault(
                    "missing-data", f"{step.source.label}(...) has {', or '.join(causes)}", hint.strip(), rows, site
                )
            case Function() if not any(below) and not step.absent_is_zero and step.source is not None:
                term = (
                    step.source.arguments[0].children[0]
                    if step.name in ("percentile", "rank")
                    else step.source.arguments[0]
                )
                message = f"there are no rows to take the {step.name} of {to_text(term)} over"
                message = (
                    f"{to_text(term)} has no row to take a {step.name} at" if isinstance(step, Ordered) else message
                )
                self.fault("missing-data", message, "Add the rows, or test for them with count(...).", rows, site)
            case Calculated() if not any(below) and step.source is not None:
                self.fault("data", f"{to_text(step.source)} has no value", "Check what it is given.", rows, site)
            case Apply() | Function() if not any(below):
                self._too_long(step, rows, site)

    def _too_long(self, step: Apply | Function, rows: Domain, site: Site) -> None:
        what = site.name if step.source is None else to_text(step.source)[:80]
        self.fault("limit", f"{what} {_TOO_LONG}", "Round an intermediate variable.", rows, site)

    def _outside(self, step: Apply, rows: Domain, site: Site) -> None:
        """Outside its for_each rows. Most often its formula reads that same table, and the row is what is lacking."""
        member, value = step.operands
        inner = next((own.branches[0].site for own in reversed(list(walk([value]))) if isinstance(own, Cases)), site)
        if not self._follow(value, rows, site):
            table = next(own.read.table.name for own in reversed(list(walk([member]))) if isinstance(own, Column))
            hint = f"Add that row to {table}, or read {inner.name} only where listed({table})."
            self.fault(
                "missing-data", f"{inner.name} has a value only where {table} has a row, and none", hint, rows, site
            )

    def _cases(self, step: Cases, rows: Domain) -> None:
        frame, whens = with_conditions(self.source, step, rows)
        if not whens:
            return
        first = next(iter(whens)).site
        if all(own.when for own in step.branches):
            uncovered = Domain(frame.filter(~pl.any_horizontal(whens.values())), rows.dimensions, rows.grain)
            hint = "Widen a case's 'when', or add one with 'when: otherwise'."
            self.fault("gap", f"no case of {first.name} applies", hint, uncovered, first)
        twice = Domain(frame.filter(pl.sum_horizontal(whens.values()) > 1), rows.dimensions, rows.grain)
        if not twice.frame.is_empty():
            row = twice.frame.sort(twice.keys or pl.first()).row(0, named=True)
            one, other, *_ = (own.site for own, name in whens.items() if row[name])
            message = f"{one.section} and {other.section} both define {one.name}"
            self.fault("overlap", message, "Narrow one of the two conditions.", twice, one)

    def fault(self, code: Code, message: str, hint: str, rows: Domain, site: Site) -> None:
        if rows.frame.is_empty():
            return
        first = rows.frame.sort(rows.keys or pl.first()).row(0, named=True)
        where = describe(self.source, first, rows.dimensions, rows.grain, self.source.calendar.period_of(site.span))
        more = f" and {counted(rows.frame.height - 1, 'other row')}" if rows.frame.height > 1 else ""
        self.faults.append(_cited(Diagnostic(code, f"{message}, for {where}{more}", hint=hint), site))

    def _lack(self, step: Column, rows: Domain, site: Site) -> None:
        table, span = step.read.table, step.read.span
        # A row whose own key is missing is reported where that key was needed.
        frame = rows.frame.drop_nulls(table.dimensions) if table.dimensions else rows.frame
        time = (
            pl.col(TIME)
            if within_period(table.grain)
            else pl.lit(self.source.calendar.period_of(span) if span else 0, pl.Int32)
        )
        frame = frame.with_columns(time.alias(TIME)).select(*table.dimensions, TIME)
        if step.name and table.column(step.name).blank and not table.latest:
            frame = self._without_blank_cells(step, frame, site)
        elif table.latest and table.column(table.latest).holds_for:
            frame = self._without_stale_rows(step, frame)
        self.blank[table].update(own.heading for own in table.columns if own.optional and own.name == step.name)
        self.lacking[table].append(frame)
        self.first_needed.setdefault(table, site)

    def _without_stale_rows(self, step: Column, lacking: pl.DataFrame) -> pl.DataFrame:
        """Notes the rows that no longer hold, and returns the keys that have had none."""
        rows = self.source.read(step.read)
        lines = rows.frame.select(*rows.keys, FILE, ROW, SINCE)
        stale = lacking.join(lines, on=rows.keys) if rows.keys else lacking.join(lines, how="cross")
        self.stale[step.read.table].append(stale)
        return lacking.join(stale, on=lacking.columns, how="anti")

    def _without_blank_cells(self, step: Column, lacking: pl.DataFrame, site: Site) -> pl.DataFrame:
        """Reports the lines that are there, and returns the keys that have none."""
        table, rows = step.read.table, self.source.read(step.read)
        heading, findings = table.column(step.name).heading, Findings(partial(self.source.data.place, table))
        blank = rows.frame.join(lacking, on=rows.keys, how="semi") if rows.keys else rows.frame

        def worded(row: dict[str, Any]) -> tuple[str, str]:
            keys = keys_text(row, table.keys, table.grain, self.source.calendar)
            hint = f"Fill it in, or have the rule test for it with given({table.name}.{step.name})."
            return f"{heading} is blank, and is needed{f' for {keys}' if keys else ''}", hint

        lines = blank.sort(rows.keys or FILE).unique([FILE, ROW], keep="first")
        findings.add("missing-data", lines, [ROW], worded, heading)
        self.faults.extend(_cited(fault, site) for fault in findings.errors)
        return lacking.join(blank, on=rows.keys, how="anti") if rows.keys else lacking.head(int(blank.is_empty()))

    def _report_lacking(self, table: Table, rows: pl.DataFrame) -> None:
        calendar, keys = self.source.calendar, list(table.dimensions)
        rows = rows.with_columns(pl.col(pl.Categorical).cast(pl.String)).sort(*keys, TIME)
        runs = (
            rows.group_by(*keys, (pl.col(TIME) - pl.int_range(pl.len())).alias("#run"))
            .agg(pl.col(TIME).min().alias("#first"), pl.col(TIME).max().alias("#last"))
            .sort("#first", *keys)
        )
        place, site = self.source.data.where(table.name), self.first_needed[table]
        hint = "Add the row to the rules, with an amendment." if table.written else "Add it: nothing is assumed."
        if table.latest:
            hint = f"{table.latest} holds from each row until the next, so add a row at that time or before it."
        elif table.valid:
            hint = f"Add a row that holds then, or correct {table.valid.start} or {table.valid.end}."
        for run in runs.head(SHOWN).iter_rows(named=True):
            parts = [keys_text(run, table.keys, None, calendar)]
            if table.grain:
                ends = dict.fromkeys(run[end] for end in ("#first", "#last"))
                texts = [
                    self.source.calendar.periods.text(end)
                    if table.grain == "period"
                    else time_text(end, table.grain, calendar)
                    for end in ends
                ]
                parts.append(" to ".join(texts))
            what = listing(sorted(self.blank[table]), "or") or "value"
            message = f"{table.name} has no {what} for {', '.join(filter(None, parts))}"
            self.faults.append(_cited(Diagnostic("missing-data", message, place, hint), site))
        if runs.height > SHOWN:
            message = (
                f"{table.name} has {counted(runs.height - SHOWN, 'more gap')}, {counted(rows.height, 'row')} in all"
            )
            self.faults.append(Diagnostic("missing-data", message, place, "Add those rows too."))


def _cited(fault: Diagnostic, site: Site) -> Diagnostic:
    """With the rule that needed the value."""
    if not site.place:
        return fault
    if not fault.place:
        return attrs.evolve(fault, place=site.place, section=site.section)
    return attrs.evolve(fault, related=(*fault.related, (f"needed by {site.name}, {site.section}", site.place)))
