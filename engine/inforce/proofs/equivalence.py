"""Whether two formulas give the same value: proved, shown to differ by an example, or left undecided."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any, Literal

import attrs
import z3

from inforce.calendar import GRAINS, within_period
from inforce.diagnostics import InforceError, listing
from inforce.formula.functions import is_aggregate
from inforce.formula.tree import Call, FormulaError, Node, Reference, references
from inforce.proofs.formulas import Setting, Translator
from inforce.proofs.operators import Term
from inforce.proofs.solver import Z3_LOCK
from inforce.proofs.times import is_plain
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.variables.fingerprints import fingerprint, grounds, written_rows


@attrs.frozen
class Verdict:
    kind: Literal["equivalent", "different", "undecided"]
    # For `different`: the values that show it, what is supposed of any sums, and both results.
    # For `equivalent`: what the proof supposes, if anything.
    example: tuple[tuple[str, str], ...] = ()
    supposing: str = ""
    before: str = ""
    after: str = ""
    # False where a table that only one of the two reads could add rows to the result.
    same_rows: bool = True

    @property
    def changes_nothing(self) -> bool:
        return self.kind == "equivalent" and self.same_rows

    def __str__(self) -> str:
        if self.kind == "equivalent":
            proviso = f", provided that {self.supposing}" if self.supposing else ""
            return f"Equivalent: proved to give the same result from the same values{proviso}."
        if self.kind == "undecided":
            return "Undecided: neither proved the same nor shown to differ."
        given = listing([f"{name} = {value}" for name, value in self.example], limit=30)
        where = f"with {given}" + (f" ({self.supposing})" if self.supposing else "")
        return f"Different: {where + ', ' if given else ''}it was {self.before} and becomes {self.after}."


@attrs.frozen
class _Question:
    """The cache key of a comparison, so that versions with the same definitions share one proof."""

    old: Node
    new: Node
    grounds: Hashable
    before: Setting = attrs.field(eq=attrgetter("grain"))
    after: Setting = attrs.field(eq=attrgetter("grain"))


def prove_equivalence(old: Node, new: Node, before: Setting, after: Setting) -> Verdict:
    question = _Question(old, new, grounds([before.analysis, after.analysis], [old, new]), before, after)
    with Z3_LOCK:
        return _answer(question)


@lru_cache(maxsize=1024)
def _answer(question: _Question) -> Verdict:
    old, new, before, after = question.old, question.new, question.before, question.after
    try:
        shapes = [side.analysis.inference.shape(node, side.grain) for node, side in ((old, before), (new, after))]
        if shapes[0].kind != shapes[1].kind or before.grain != after.grain:
            return Verdict("undecided")
        # Between two rulebooks, the same words may speak of other hours and periods.
        calendars = [side.analysis.timeline.book.calendar for side in (before, after)]
        if len({(own.clock.zone, own.periods) for own in calendars}) > 1:
            return Verdict("undecided")
        verdict = _EquivalenceProver(before.analysis, after.analysis).verdict(old, new, before.grain, shapes[0].kind)
        if verdict.kind != "equivalent":
            return verdict
        if _rows_differ([old, new], before.analysis, after.analysis):
            return Verdict("undecided")
        # Data may supply any variable, and then a proof that rests on its definition does not hold.
        plain = _EquivalenceProver(before.analysis, after.analysis, definitions=False).proved(old, new, before.grain)
        provisos = [] if plain else ["the variables in it are worked out by their rules and not supplied"]
        # The tables that a formula names can decide which ids it is worked out for.
        tables = sorted(_keyed_tables(old, before.analysis) ^ _keyed_tables(new, after.analysis))
        provisos += [f"no id is listed only in {listing(tables, 'or')}"] if tables else []
        return Verdict("equivalent", supposing=", and ".join(provisos), same_rows=not tables)
    except (FormulaError, InforceError, z3.Z3Exception):
        return Verdict("undecided")


class _EquivalenceProver:
    def __init__(self, before: Analysis, after: Analysis, definitions: bool = True) -> None:
        self.sides = before, after

        @cache
        def follows(name: str) -> bool:
            """A definition is relied on only where both sides agree on it. A parameter could be set to anything."""
            known = [side for side in self.sides if name in side.declarations]
            return definitions and len({fingerprint(side, name, values=False) for side in known}) == 1

        self.follows = follows

    def verdict(self, old: Node, new: Node, grain: str | None, kind: str) -> Verdict:
        if self.proved(old, new, grain):
            return Verdict("equivalent")
        logic = Translator(for_example=True, follows=self.follows)
        was = logic.term(old, Setting(self.sides[0], grain))
        unknown_before = set(logic.opaque)
        logic.opaque.clear()
        now = logic.term(new, Setting(self.sides[1], grain))
        # A value made up for a function that only one side uses might be one that it can never have.
        if set(logic.opaque) != unknown_before:
            return Verdict("undecided")
        # Two values make a plainer example than a division by zero.
        model = logic.solve(z3.And(was.defined, now.defined, was.value != now.value))
        if not isinstance(model, z3.ModelRef):
            model = logic.solve(_differ(was, now))
        if not isinstance(model, z3.ModelRef):
            return Verdict("undecided")
        summed = {name for tree in (old, new) for node in tree.walk() if isinstance(node, Call) for name in node.over}
        summed &= logic.summed
        ids = listing([f"one {name}" for name in sorted(summed - set(GRAINS))])
        times = [f"the same in every {name}" for name in GRAINS if name in summed][:1]
        month = ["30 days"] if grain == "period" and times and is_plain(self.sides[0].timeline.book.calendar) else []
        before, after = (logic.value_text(model, term, kind) for term in (was, now))
        return Verdict(
            "different", tuple(logic.values(model)), ", ".join(filter(None, [ids, *times, *month])), before, after
        )

    def proved(self, old: Node, new: Node, grain: str | None) -> bool:
        def follows(name: str) -> bool:
            """A value per period takes the rules of the last day, which may not be those of the day that reads it."""
            grains = {side.declarations[name].time for side in self.sides if name in side.declarations}
            return self.follows(name) and not (within_period(grain) and "period" in grains)

        logic = Translator(False, follows, lambda first, second: self._same_function(first, second, grain))
        terms = [logic.term(node, Setting(side, grain)) for node, side in zip((old, new), self.sides, strict=True)]
        return logic.solve(_differ(*terms)) is False

    def _same_function(self, first: Call, second: Call, grain: str | None) -> bool:
        """Two sums are the same if they run over the same rows and their terms are."""
        if first == second:
            return True
        plain = is_aggregate(first) and first.label != "percentile"
        if not plain or first.label != second.label or set(first.over) != set(second.over):
            return False
        others = {*first.options, *second.options} - {"over", "where"}
        if any(first.options.get(name) != second.options.get(name) for name in others):
            return False
        # The tables that a formula names can decide which ids it runs over.
        if _names(first) != _names(second) or ("where" in first.options) != ("where" in second.options):
            return False
        inner = next((name for name in first.over if name in GRAINS), grain)
        pairs = zip(
            [first.arguments[0], *first.listed("where")], [second.arguments[0], *second.listed("where")], strict=True
        )
        try:
            return all(old == new or self.proved(old, new, inner) for old, new in pairs)
        except (KeyError, FormulaError):
            return False


def _names(node: Node) -> set[str]:
    return {own.label for own in node.walk() if isinstance(own, Reference)}


def _rows_differ(trees: list[Node], before: Analysis, after: Analysis) -> bool:
    """Whether a table in the rules that either formula rests on has changed. A proof knows nothing of its rows."""
    names = [reference.name for tree in trees for reference, _ in references(tree)]
    read = {name for side in (before, after) for name in written_rows(side, closure(side, names))}
    sides = [[side.version.tables.get(name) for side in (before, after)] for name in read]
    return any(len({own and own.written and own.written.meaning for own in pair}) > 1 for pair in sides)


def _keyed_tables(node: Node, analysis: Analysis) -> set[str]:
    tables = closure(analysis, [reference.name for reference, _ in references(node)]).tables
    return {name for name in tables if analysis.vocabulary.tables[name].dimensions}


def _differ(was: Term, now: Term) -> Any:
    return z3.Or(was.defined != now.defined, z3.And(was.defined, was.value != now.value))
