"""Finds formulas that formats 1 and 2 read differently, and the fields that preserve their meaning in either."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from inforce.calendar import GRAINS
from inforce.diagnostics import InforceError
from inforce.formula.tree import Call, Node, references
from inforce.plan.survey import Survey
from inforce.rulebook.load.provisions import CHOICE_FIELDS
from inforce.rulebook.model import Provision
from inforce.rulebook.source import Scalar
from inforce.rulebook.variables.analysis import Analyses, Analysis
from inforce.rulebook.variables.variable import Case, Guard

Formula = Case | Guard
# Where a provision has a formula: under `defines` or `checks`, and by which name.
Slot = tuple[str, str]


def needs_found_keys(analysis: Analysis, formula: Formula) -> bool:
    """Whether `keys: found` and `keys: all` could give different results. In doubt, they could."""
    return _survey(analysis).rests_on_found_keys(formula)


@lru_cache(maxsize=8)
def _survey(analysis: Analysis) -> Survey:
    return Survey(Analyses(analysis.timeline), analysis)


def needs_period_end(analysis: Analysis, formula: Formula) -> bool:
    """Whether a formula per period reads a parameter, or a variable with no time, inside a function over time."""
    nodes = (node for tree in trees_of(formula) for node in tree.walk())
    over_time = (node for node in nodes if isinstance(node, Call) and set(node.over) & set(GRAINS))
    # The ends of a window are worked out once, and not for each term.
    terms = (part for node in over_time for part in (node.arguments[0], *node.listed("where")))
    symbols = (analysis.symbols.get(own.label) for term in terms for own, _ in references(term))
    return any(own and own.role in ("parameter", "variable") and not own.shape.time for own in symbols)


def spelled_out(analysis: Analysis, formula: Formula, format: int) -> dict[str, Any]:
    """The fields that it needs, besides those that it has, to mean in a file of this format what it means now."""
    choices, fields = formula.choices, dict[str, Any]()
    if format == analysis.timeline.book.format_of(text_of(formula).source):
        return fields
    written = formula.definition.written if isinstance(formula, Case) else formula.check.written
    grain = analysis.declarations[formula.definition.name].time if isinstance(formula, Case) else formula.grain
    if not written.parameters_at and grain == "period" and needs_period_end(analysis, formula):
        fields["parameters_at"] = choices.parameters_at
    if not written.keys and needs_found_keys(analysis, formula):
        fields["keys"] = "found" if choices.keys_found else "all"
    if "repeats" in choices.implied:
        fields["repeats"] = list(choices.repeats)
    return fields


def formulas_in(analysis: Analysis, provision: Provision) -> dict[Slot, Formula]:
    """Without those of variables that have faults."""
    found: dict[Slot, Formula] = {}
    names = [*(own.name for own in provision.definitions), *(own.guards for own in provision.checks)]
    for name in (name for name in dict.fromkeys(names) if name in analysis.definitions):
        with suppress(InforceError):
            variable = analysis.variable(name)
            found |= {("defines", own.definition.name): own for own in variable.cases if own.provision is provision}
            found |= {("checks", own.check.id): own for own in variable.guards if own.provision is provision}
    return found


def entries(fields: Mapping[str, Any]) -> Iterator[tuple[Slot, Any]]:
    """The definitions and checks of a provision or a change, as written."""
    for part in ("defines", "checks"):
        yield from (((part, name), own) for name, own in fields.get(part, {}).items())


def with_choices(fields: Mapping[str, Any], added: Mapping[Slot, Mapping[str, Any]]) -> dict[str, Any]:
    changed = dict(fields)
    for (part, name), own in entries(fields):
        changed[part] = {**changed[part], name: {**own, **added.get((part, name), {})}}
    return changed


def without_choices(fields: Mapping[str, Any]) -> dict[str, Any]:
    changed = dict(fields)
    for (part, name), own in entries(fields):
        changed[part] = {**changed[part], name: {key: own[key] for key in own if key not in CHOICE_FIELDS}}
    return changed


def text_of(formula: Formula) -> Scalar:
    text = formula.definition.formula if isinstance(formula, Case) else formula.check.require
    assert text
    return text


def trees_of(formula: Formula) -> list[Node]:
    if isinstance(formula, Guard):
        return [formula.require]
    return [formula.formula] if formula.when is None else [formula.when, formula.formula]
