"""Finds what a question about a run asks for: one value, a total or a statement, in one run or as a difference."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from inforce.calendar import GRAINS, Span, day_of
from inforce.diagnostics import InforceError, listing, misuse, refusal, suggestion
from inforce.formula.units import parse_unit
from inforce.plan.jobs import variable_names
from inforce.review.explain.differences import change_text, difference
from inforce.review.explain.keys import declaration_of, key_columns, read_key, time_key
from inforce.review.explain.one_value import one_value
from inforce.review.explain.settled import Settled
from inforce.review.explain.totals import Row, Totals, merged_rows, rows_with
from inforce.review.explain.tree import Explanation
from inforce.review.explain.value_text import ABSENT, shown_unit

STATEMENT = "statement"


def explain(
    run: Settled, name: str | None, keys: Mapping[str, str], terms: int | None = 3, before: Settled | None = None
) -> Explanation:
    """The first step of an explanation, still closed. `unfolding` opens it to a depth.

    An amount is added up over the keys that are left out. With no name, so is every amount on a statement. `terms` is
    how many parts of each sum are shown, or None for all. With `before`, it is the change since that run.
    """
    question = _Question(run, before, keys, terms)
    if name is None or (name == STATEMENT and name not in variable_names(run.analyses)):
        return question.statement()
    return question.variable(name)


@attrs.frozen
class _Question:
    run: Settled
    before: Settled | None
    keys: Mapping[str, str]
    terms: int | None

    @property
    def runs(self) -> list[Settled]:
        return [self.run, self.before] if self.before else [self.run]

    @property
    def party(self) -> str | None:
        return self.run.analyses.timeline.party_heading

    @property
    def headed_keys(self) -> dict[str, str]:
        """A key may be given by its dimension's name or by its heading."""
        headings = {str(name): own.heading for name, own in self.run.analyses.timeline.vocabulary.dimensions.items()}
        return {headings.get(key, key): text for key, text in self.keys.items()}

    @property
    def days(self) -> Span:
        if not self.before:
            return self.run.span
        if attrs.evolve(self.before.calendar, spans={}) != attrs.evolve(self.run.calendar, spans={}):
            raise refusal("run", "the runs have different calendars", hint="Explain each run by itself.")
        if not (shared := self.run.span.overlap(self.before.span)):
            message = f"the runs share no day: they cover {self.before.span} and {self.run.span}"
            raise refusal("run", message, hint="Choose two runs of one period.")
        return shared

    def variable(self, name: str) -> Explanation:
        if any(name in run.outputs and run.outputs[name].is_amount for run in self.runs):
            if self._is_unsettled(name):
                raise refusal("run", f"only one of the runs settled {name}", hint="Settle it in both.")
            rows = self._rows(name) or []
            if len(rows) == 1:
                return self._row(rows[0])
            if rows:
                return self._total(name, rows, [])
            if "period" in self.keys and declaration_of(self.run, name, self.keys).grain != "period":
                raise self._nothing_found([name], name)
        after = one_value(self.run, name, self.keys, self.terms)
        if not self.before:
            return after
        self._require_one_unit(name, self.days)
        after, before = (one_value(run, name, self.keys, self.terms, in_difference=True) for run in self.runs)
        if before.keys != after.keys:
            message = f"these keys mean {before.title} in one run and {after.title} in the other"
            raise misuse(message, "Give every key.")
        return difference(before, after, self.terms)

    def statement(self) -> Explanation:
        if not (party := self.party):
            raise misuse("the run has no statements, as its rulebook names no party", "Name an amount to explain.")
        names = dict.fromkeys(
            name
            for run in self.runs
            for name, output in run.outputs.items()
            if output.is_amount and party in run.result(name).columns
        )
        if not names:
            raise misuse(f"the run has no statements, as it settled no amount by {party}", "Name a value to explain.")
        unsettled = [name for name in names if self._is_unsettled(name)]
        found = {name: self._rows(name) for name in names if name not in unsettled}
        keyless = [name for name, own in found.items() if own is None]
        notes = [f"without {listing(unsettled)}, which only one run settled"] if unsettled else []
        if keyless:
            notes.append(f"without {listing(keyless)}, which cannot be picked by {listing(list(self.keys))}")
        if not (rows := [row for own in found.values() for row in own or ()]):
            raise self._nothing_found(list(names), "a statement")
        return self._total(STATEMENT, rows, notes)

    def _nothing_found(self, names: list[str], what: str) -> InforceError:
        results = [run.result(name) for run in self.runs for name in names if name in run.outputs]
        known = {key for rows in results for key in rows.columns[:-2]} | {"period"}
        for key, text in self.headed_keys.items():
            if key not in known:
                return misuse(f"{what} has no key '{key}'", suggestion(key, known))
            ids = {own for rows in results if key in rows for own in rows[key].unique().drop_nulls()}
            if key not in GRAINS and text not in ids:
                return misuse(f"{what} has no row for {key} {text} in this run", suggestion(text, ids))
        return misuse(f"the run has no such row of {what}", f"Choose a time within {self.days}.")

    def _total(self, name: str, rows: list[Row], notes: list[str]) -> Explanation:
        days, calendar = self.days, self.run.calendar
        if any(run.span != days for run in self.runs):
            notes = [*notes, f"only {days}, which both runs cover"]
        elif "date" not in self.keys:
            periods = (read_key(time_key("period"), own, calendar) for own in {row.period for row in rows})
            if any(days.overlap(whole) != whole for whole in map(calendar.periods.days, periods)) and days.days > 1:
                notes = [*notes, f"the run settled only {days}"]
        total = Totals(
            self.party, frozenset({*self.keys, *self.headed_keys}), self.terms, bool(self.before), self._row
        ).total(name, rows)
        return attrs.evolve(total, opener=lambda: total.opened().noted("; ".join(notes)))

    def _rows(self, name: str) -> list[Row] | None:
        days = self.days
        self._require_one_unit(name, days)
        after, before = (
            rows_with(run, name, self.keys, days) if run and name in run.outputs else None
            for run in (self.run, self.before)
        )
        sides = [rows for run, rows in zip(self.runs, (after, before), strict=False) if name in run.outputs]
        if any(rows is None for rows in sides):
            return None
        unit = next(run.outputs[name].unit for run in self.runs if name in run.outputs)
        return merged_rows(name, shown_unit(unit), after, before)

    def _row(self, row: Row) -> Explanation:
        keys = dict(row.keys)
        if not self.before:
            return one_value(self.run, row.name, keys, self.terms)
        before, after = (
            one_value(run, row.name, keys, self.terms, in_difference=True) if _has_row(run, row) else None
            for run in (self.before, self.run)
        )
        if before and after:
            return difference(before, after, self.terms)
        known = before or after
        assert known
        known = attrs.evolve(known.opened(), children=())
        nothing = Explanation("variable", known.name, known.keys, ABSENT)
        cause = f"only the {'earlier' if before else 'later'} run's rules pay {row.name} by these keys"
        return attrs.evolve(
            nothing if before else known,
            before=known if before else nothing,
            unit=known.unit,
            change=change_text(known.value, "0") if before else known.value,
            cause=f"{cause} ({', '.join(filter(None, [known.section, known.origin]))})",
        )

    def _is_unsettled(self, name: str) -> bool:
        """An output that one run's rules lack is zero there. One that it merely left out is not."""
        return any(
            name not in run.outputs and any(name in own.outputs for own in run.analyses.during(self.days))
            for run in self.runs
        )

    def _require_one_unit(self, name: str, days: Span) -> None:
        units = {
            parse_unit(own.declarations[name].unit, run.analyses.timeline.book.units)
            for run in self.runs
            for own in run.analyses.during(days)
            if self.before and name in own.declarations and own.declarations[name].kind == "number"
        }
        if len(units) > 1:
            raise refusal("unit", f"{name} has different units in the two runs", hint="Explain each run by itself.")


def _has_row(run: Settled, row: Row) -> bool:
    """Whether the run's rules pay the amount at that time, and by the same keys."""
    keys, calendar = dict(row.keys), run.calendar
    if "date" in keys:
        day = day_of(read_key(time_key("date"), keys["date"], calendar))
    else:
        day = calendar.periods.days(read_key(time_key("period"), row.period, calendar)).last
    if row.name not in run.outputs or row.name not in run.analyses.on(day).declarations:
        return False
    columns = key_columns(run, declaration_of(run, row.name, keys))
    return len(columns) == len(keys) and all(own.name in keys or own.heading in keys for own in columns)
