"""Turns validated YAML into provisions and amendments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import get_args

from inforce.diagnostics import Diagnostic
from inforce.rulebook.load.faults import Faults, split_keys
from inforce.rulebook.load.functions import build_functions
from inforce.rulebook.model import (
    ANY_WORDING,
    BASELINE,
    CONDITION,
    Action,
    Amendment,
    Change,
    Check,
    Declaration,
    Definition,
    Example,
    Issue,
    Provision,
    Rounding,
    WrittenChoices,
)
from inforce.rulebook.source import Block, Scalar

PROVISION_FIELDS = (
    *("section", "title", "text", "assumed", "defects", "sources"),
    *("functions", "defines", "checks", "examples"),
)
# A declaration says what a variable holds with one of these.
KIND_FIELDS = ("unit", "dimension", "choices", "type")
DECLARING_FIELDS = ("description", "per", *KIND_FIELDS, "round", "output", "for_each", "stated_in", "opens_at")
CHOICE_FIELDS = ("parameters_at", "keys", "repeats")
_ALLOWED: dict[str, tuple[str, ...]] = {
    "insert": PROVISION_FIELDS,
    "amend": (*PROVISION_FIELDS[1:], "based_on", "remove"),
    "repeal": ("based_on",),
    "renumber": ("section", "based_on", "sources", "assumed"),
    "set": ("value", "assumed", "description", "unit", "choices", "based_on"),
    "table": ("add_rows", "change_rows", "remove_rows", "covers", "assumed", "based_on"),
}


def build_provision(id: Scalar, fields: Block, history: Sequence[Change] = ()) -> Provision:
    faults = Faults()

    def origin(name: str) -> str:
        return next((c.amendment for c in reversed(history) if name in c.fields.get("defines", ())), BASELINE)

    provision = Provision(
        id,
        fields["section"],
        fields["title"],
        fields.get("text"),
        fields.get("assumed", ""),
        tuple(fields.get("defects", ())),
        {source: tuple(sections) for source, sections in fields.get("sources", {}).items()},
        tuple(_definition(name, own, origin(name), faults) for name, own in fields.get("defines", {}).items()),
        tuple(_check(name, own) for name, own in fields.get("checks", {}).items()),
        build_examples(fields, faults),
        fields,
        tuple(history),
        tuple(build_functions(fields, history, faults)),
    )
    faults.raise_any()
    return provision


def build_examples(fields: Block, faults: Faults) -> tuple[Example, ...]:
    examples = []
    for own in fields.get("examples", ()):
        if not any(own.get(part) for part in ("expect", "refused", "warned")):
            faults.add("schema", "the example expects nothing", own["title"], "Add 'expect' or 'refused'.")
        if span := faults.span(own["period"]):
            parts = (own.get(part, {}) for part in ("set", "given", "expect", "refused", "warned"))
            examples.append(Example(own["title"], span, *parts))
    return tuple(examples)


def build_amendment(fields: Block) -> Amendment:
    faults = Faults()
    if fields["id"].lower() in (BASELINE, ANY_WORDING):
        faults.add("duplicate", f"'{fields['id']}' has a meaning in based_on", fields["id"], "Choose another id.")
    amendment = Amendment(
        fields["id"],
        fields["title"],
        fields.get("subject", ""),
        str(fields["status"]),
        faults.day(fields.get("published")),
        fields.get("effective"),
        fields.get("ends"),
        fields.get("assumed", ""),
        faults.day(fields.get("not_before")),
        tuple(fields.get("requires", ())),
        tuple(fields.get("supersedes", ())),
        tuple(
            Issue(issue.get("version", ""), day, issue["reason"])
            for issue in fields.get("history", ())
            if (day := faults.day(issue["date"]))
        ),
        fields.get("explanation", ""),
        fields.get("decision", ""),
        tuple(fields.get("defects", ())),
        (*_first_rows(fields), *filter(None, (_change(fields["id"], change, faults) for change in fields["changes"]))),
        fields,
    )
    for moment in amendment.moments():
        if moment[0].isdigit():
            faults.day(moment)
    for part in (fields, *fields["changes"]):
        start, end = part.get("effective", fields.get("effective", "")), part.get("ends", "")
        if start[:1].isdigit() and end[:1].isdigit() and end <= start:
            hint = "'ends' is the first day on which it no longer applies."
            faults.add("schema", f"this ends on {end}, so it would not apply even on {start}", end, hint)
        if start[:1].isdigit() and (whole := fields.get("effective", ""))[:1].isdigit() and start < whole:
            hint = "Start the amendment on the day of its earliest change."
            faults.add("schema", f"this starts on {start}, before its amendment does on {whole}", start, hint)
    faults.raise_any()
    return amendment


def _first_rows(amendment: Block) -> Iterator[Change]:
    """The rows of a table that an amendment declares start and end with it, as its changes do."""
    for name, table in amendment.get("tables", {}).items():
        if "rows" in table:
            fields = Block({key: table[key] for key in ("covers", "assumed") if key in table}, add_rows=table["rows"])
            fields.place = table.place
            yield Change(amendment["id"], "table", name, (BASELINE,), None, None, fields, declares_table=True)


def _change(amendment: Scalar, fields: Block, faults: Faults) -> Change | None:
    actions = [action for action in get_args(Action) if action in fields]
    if len(actions) != 1:
        hint = "Start each change with a dash and one of insert, amend, repeal, renumber, set and table."
        faults.append(Diagnostic("schema", "a change must do exactly one thing", fields.place, hint))
        return None
    action = actions[0]
    for key in fields:
        if key not in (action, "effective", "ends", "note", *_ALLOWED[action]):
            hint = "Use a renumber change." if key == "section" else f"{action} takes {', '.join(_ALLOWED[action])}."
            faults.add("schema", f"'{key}' cannot be part of {action}", fields.key(key), hint)
    if action == "insert":
        with faults.gathering():
            build_provision(fields[action], fields)
    else:
        build_examples(fields, faults)
    based_on = fields.get("based_on", {"insert": [], "table": [BASELINE]}.get(action, [ANY_WORDING]))
    bases = (based_on,) if isinstance(based_on, str) else tuple(based_on)
    return Change(amendment, action, fields[action], bases, fields.get("effective"), fields.get("ends"), fields)


def _definition(name: Scalar, fields: Block, origin: str, faults: Faults) -> Definition:
    declaration, kinds = None, [field for field in KIND_FIELDS if field in fields]
    if len(kinds) > 1:
        hint = "Keep one: a unit for a number, a dimension for an id, choices for a category, or 'type: date'."
        faults.add("schema", f"{name} has both '{kinds[0]}' and '{kinds[1]}'", fields.key(kinds[1]), hint)
    elif "per" in fields and kinds:
        kind, unit = _held(fields, kinds[0])
        declaration = Declaration(
            *split_keys(fields["per"], faults),
            unit,
            fields.get("description", ""),
            _rounding(fields["round"], faults) if "round" in fields else None,
            fields.get("output"),
            fields.get("for_each"),
            fields.get("stated_in"),
            faults.number(fields.get("opens_at")),
            kind=kind,
            ids_of=fields.get("dimension"),
            choices=tuple(fields.get("choices", ())),
        )
    elif any(field in fields for field in DECLARING_FIELDS):
        hint = "Give both where it is declared; a plain number has unit 1. A further case takes 'when' and 'formula'."
        faults.add("schema", f"the declaration of {name} needs 'per' and 'unit'", name, hint)
    if "formula" not in fields and ("when" in fields or not fields):
        faults.add("schema", f"{name} has no formula here", name, "Add 'formula'.")
    elif "formula" not in fields and (stray := [field for field in CHOICE_FIELDS if field in fields]):
        faults.add("schema", f"{name} has '{stray[0]}' but no formula here", name, "Put it beside each formula.")
    return Definition(name, declaration, fields.get("when"), fields.get("formula"), origin, _choices(fields))


def _held(fields: Block, field: str) -> tuple[str, Scalar]:
    """A variable's kind, and its unit or the words that stand in place of one."""
    if field == "unit":
        return CONDITION if fields["unit"] == CONDITION else "number", fields["unit"]
    if field == "type":
        return "date", fields["type"]
    words = f"id of {fields[field]}" if field == "dimension" else f"one of {', '.join(fields[field])}"
    return "text", fields.key(field).reworded(words)


def _check(id: Scalar, fields: Block) -> Check:
    guards, for_each, require, message = (fields[field] for field in ("guards", "for_each", "require", "message"))
    warns = fields.get("severity") == "warning"
    return Check(id, guards, for_each, require, message, fields.get("hint", ""), _choices(fields), warns)


def _choices(fields: Block) -> WrittenChoices:
    repeats = tuple(fields["repeats"]) if "repeats" in fields else None
    return WrittenChoices(fields.get("parameters_at"), fields.get("keys"), repeats)


def _rounding(fields: Block, faults: Faults) -> Rounding | None:
    step = faults.number(fields["to"])
    if ("ties" in fields) == ("direction" in fields):
        hint = "Give either ties (away-from-zero or to-even) or direction (up or down)."
        faults.add("schema", "the rounding must say which way it goes", fields["to"], hint)
    elif step is not None and step <= 0:
        faults.add("schema", "the rounding step must be above zero", fields["to"], "Write 0.01 for cents.")
    elif step:
        return Rounding(step, fields.get("ties") or fields["direction"])
    return None
