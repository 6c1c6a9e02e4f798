"""Explains why a value differs between two runs.

The two explanations are opened side by side, and only the steps whose values differ are followed. A trail ends at a
cause: an input row, a parameter, or a rule that is worded otherwise.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache
from typing import Literal

import attrs

from inforce.decimals import add_up, format_number, parse_number
from inforce.diagnostics import counted
from inforce.review.explain.tree import Explanation, TermList, Wording
from inforce.review.explain.value_text import ABSENT, decimal_text, places_in


def difference(before: Explanation, after: Explanation, shown: int | None) -> Explanation:
    """`shown` is how many of a sum's differing terms are followed. None follows them all."""
    step = _beside(before, attrs.evolve(after, children=(), opener=None))
    if not _differ(before, after):
        return step.noted("the same in both runs")
    if after.kind in ("input", "parameter") and before.kind == after.kind:
        return attrs.evolve(step, cause=_changed_value(before, after))
    return attrs.evolve(step, opener=cache(lambda: _opened(before.opened(), after.opened(), shown)))


def change_text(before: str, after: str) -> str:
    first, second = parse_number(before), parse_number(after)
    if first is None or second is None:
        return ""
    return format_number(second - first, max(places_in(before), places_in(after)))


def causes(steps: Iterable[Explanation]) -> list[str]:
    """Each once. A line of a file is one cause, however many intervals or days it covers."""
    found: dict[object, str] = {}
    for step in steps:
        places = step.place, step.before and step.before.place
        if step.cause:
            found.setdefault((step.name, places) if any(places) else step.cause, step.cause)
    return list(found.values())


def _beside(before: Explanation, after: Explanation) -> Explanation:
    change = change_text(before.value, after.value) if after.is_number else ""
    return attrs.evolve(after, before=attrs.evolve(before, children=()), change=change)


def _differ(before: Explanation, after: Explanation) -> bool:
    if after.is_number and (number := parse_number(before.value)) is not None:
        return number != parse_number(after.value)
    return before.value != after.value


def _opened(before: Explanation, after: Explanation, shown: int | None) -> Explanation:
    step = _beside(before, attrs.evolve(after, children=()))
    if "input" in (before.kind, after.kind):
        return attrs.evolve(step, cause=_changed_value(before, after))
    cause = _changed_rule(after, before.wording, after.wording) if before.wording and after.wording else ""
    children = list(_read(before, after, shown))
    if before.terms and after.terms:
        children += _terms(before.terms, after.terms, after, shown)
    if not cause and not any(child.before for child in children):
        step = step.noted("no value that it reads in both runs differs, so the change is in its rows, order or days")
    # A function that is the whole formula opens with its variable.
    children = [
        own.opened() if own.kind == "function" and own.name == after.formula and own.before else own for own in children
    ]
    return attrs.evolve(step, cause=cause, children=tuple(children))


def _read(before: Explanation, after: Explanation, shown: int | None) -> Iterator[Explanation]:
    """What both formulas read and that differs, then what only one of them read."""
    read = [
        {(own.name, own.keys): own for own in side.children if own.kind not in ("term", "folded")}
        for side in (before, after)
    ]
    first, second = (
        steps | {(own.name, own.keys): own for own in side.reasons() if (own.name, own.keys) not in steps}
        for side, steps in zip((before, after), read, strict=True)
    )
    for key in second:
        if key in first and _differ(first[key], second[key]):
            yield difference(first[key], second[key], shown)
    yield from (_only(step, "before") for key, step in read[0].items() if key not in second)
    yield from (_only(step, "after") for key, step in read[1].items() if key not in first)


def _only(step: Explanation, side: Literal["before", "after"]) -> Explanation:
    """A step that only one run read. It opens as that run's own explanation."""
    opener = (lambda: attrs.evolve(step.opened(), only=side)) if step.opener or step.children else None
    return attrs.evolve(step, only=side, children=(), opener=opener)


def _terms(before: TermList, after: TermList, function: Explanation, shown: int | None) -> Iterator[Explanation]:
    first, second = before.values(), after.values()
    adds = function.name.startswith(("sum(", "count(", "running_total("))
    lacking = 0 if adds else None
    changes = {
        key: Fraction(second.get(key) or 0) - Fraction(first.get(key) or 0)
        for key in {**second, **first}
        if first.get(key, lacking) != second.get(key, lacking)
    }
    keys = list(changes) if shown is None else sorted(changes, key=lambda key: -abs(changes[key]))
    for key in keys[:shown]:
        earlier, later = before.step(key, after), after.step(key, before)
        if earlier and later and _differ(earlier, later):
            yield difference(earlier, later, shown)
        elif known := (later if key in second else earlier):
            yield _only(known, "after" if key in second else "before")
    if rest := keys[len(keys[:shown]) :]:
        name = counted(len(rest), "more changed term")
        values = [format_number(add_up(Fraction(side.get(key) or 0) for key in rest)) for side in (first, second)]
        yield _beside(*(Explanation("folded", name, "", value if adds else "") for value in values))


def _changed_value(before: Explanation, after: Explanation) -> str:
    def side(step: Explanation) -> str:
        value = decimal_text(step.value) if step.is_number else step.value
        where = "; ".join(filter(None, [step.origin, str(step.place or ""), step.note]))
        return " ".join(filter(None, [value, step.unit if step.value != ABSENT else "", where and f"({where})"]))

    return f"{after.title} was {side(before)} and is {side(after)}"


def _changed_rule(step: Explanation, before: Wording, after: Wording) -> str:
    """Only a change that bears on this row counts. Another case may also apply because the data changed."""
    rule = f"{step.name} ({step.section})" if step.section else step.name
    for what, first, second in zip(("rounding", "for_each table"), before.general, after.general, strict=True):
        if first != second:
            return f"the {what} of {rule} changed {_origins(before.origin, after.origin)}"
    if before.applied == after.applied:
        return ""
    added, removed = (
        {case: origin for case, origin in one.cases.items() if case not in other.cases}
        for one, other in ((after, before), (before, after))
    )
    if after.applied not in added and before.applied not in removed:
        return ""
    earlier, later = (side.cases[side.applied] if side.applied else side.origin for side in (before, after))
    return f"the formula of {rule} changed {_origins(earlier, later)}"


def _origins(before: str, after: str) -> str:
    return f"between two texts of {after}" if before == after else f"from {before} to {after}"
