"""What is said of each step, in a terminal and on a page alike. Decimals come first."""

from __future__ import annotations

import re
from collections.abc import Iterator

import attrs

from inforce.decimals import parse_number
from inforce.review.explain.tree import Explanation
from inforce.review.explain.value_text import ABSENT, decimal_text, in_decimals


def without_lone_function(step: Explanation) -> Explanation:
    """Where the whole formula is one call, its terms are listed directly, and the call is not repeated."""
    function = step.children[0] if step.children else None
    if not function or function.kind != "function" or function.name != step.formula or function.opener or function.only:
        return step

    def joined(own: Explanation, call: Explanation | None) -> Explanation:
        if not call:
            return own
        return attrs.evolve(own, substituted=call.substituted or own.substituted, remark=call.note)

    before = step.before and joined(step.before, function.before)
    return attrs.evolve(joined(step, function), before=before, children=(*function.children, *step.children[1:]))


def value_of(step: Explanation) -> str:
    return decimal_text(step.value) if step.is_number else step.value


def change_of(step: Explanation) -> str:
    return ("+" if re.match("[0-9.]*[1-9]", step.change) else "") + decimal_text(step.change)


def unit_of(step: Explanation) -> str:
    return step.unit if step.value != ABSENT else ""


def exact_value(step: Explanation) -> str:
    """The fraction, where the decimal is cut off."""
    return step.value if value_of(step) != step.value else ""


def sources(step: Explanation) -> str:
    def own(side: Explanation) -> str:
        rule = ", ".join(filter(None, [side.section, side.origin]))
        return "; ".join(filter(None, [rule, str(side.place or ""), in_decimals(side.note)]))

    now, was = own(step), own(step.before) if step.before and step.kind != "total" else ""
    if was and now != was and not now.startswith(f"{was};"):
        now = f"{was} → {now}" if now else f"before: {was}"
    only = step.only and f"read only {step.only}"
    return "; ".join(filter(None, [only, now, step.assumed and f"assumed: {step.assumed}"]))


def workings(step: Explanation) -> Iterator[str]:
    """The case, the formula, its values and the rounding. In a difference, both sides of whichever differ."""
    if step.before and not _is_rounded(step) and not _is_rounded(step.before):
        step = attrs.evolve(step, rounding="", before=attrs.evolve(step.before, rounding=""))
    earlier = _workings(step.before) if step.before else None
    for index, now in enumerate(_workings(step)):
        was = earlier[index] if earlier else now
        if was == now:
            yield from now
        else:
            yield from (f"before: {line}" for line in was)
            yield from (f"after:  {line}" for line in now)


def _is_rounded(step: Explanation) -> bool:
    return bool(step.rounding) and parse_number(step.rounding.split()[0]) != parse_number(step.value)


def _workings(step: Explanation) -> list[list[str]]:
    case = "no other case applies" if step.case == "otherwise" else step.case and f"when {in_decimals(step.case)}"
    # A single value is not worth a line.
    has_values = re.search(r"\s|\w\(|-\(|\^", step.substituted)
    return [
        [case] if case else [],
        [f"= {step.formula}"] if step.formula else [],
        [f"  where {function}" for function in step.functions.splitlines()],
        [f"= {in_decimals(step.substituted)}"] if has_values else [],
        [in_decimals(step.remark)] if step.remark else [],
        [f"= {in_decimals(step.rounding)}"] if step.rounding else [],
    ]
