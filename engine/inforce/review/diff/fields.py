"""The parts of a rulebook as labelled fields of text, which a redline compares one by one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal

import attrs

from inforce.authoring.format_differences import entries, formulas_in, spelled_out
from inforce.review.diff.sides import Side
from inforce.review.diff.verdict import Subject
from inforce.rulebook.load.provisions import CHOICE_FIELDS
from inforce.rulebook.model import Provision
from inforce.rulebook.outlines import choices_text, definition_outline, one_line, table_outline
from inforce.rulebook.timeline.versions import Timeline, Version
from inforce.rulebook.vocabulary import Parameter, Table

_UNITS = {"condition": "true or false", "1": "a plain number"}
_DECLARED = {
    "round": "rounded",
    "output": "settled as",
    "for_each": "listed for each row of",
    "stated_in": "stated in",
    "opens_at": "opens at",
}
# The parts of a manifest that bear on every output.
GOVERNING = ("format", "start", "calendar", "units", "party")


@attrs.frozen
class Field:
    text: str
    # What is compared, where that is not the text.
    essence: Any = None
    # The variable or named function that it helps to work out, and whether it is one of its formulas.
    variable: str = ""
    is_formula: bool = False
    # What a verdict on it is about.
    subject: Subject | None = None


def provision_fields(provision: Provision | None, version: Version, with_examples: bool) -> dict[str, Field]:
    if not provision:
        return {}
    # A citation that only follows a renumbering is no change to the text.
    fields = {
        "title": Field(provision.title),
        "text": Field(version.wording(provision), one_line(provision.text or "")),
    }
    for function in provision.functions:
        name = str(function.name)
        fields[f"meaning of {name}"] = Field(one_line(function.description))
        subject = Subject("function", name)
        fields[f"function {name}"] = Field(function.usage, variable=name, subject=subject)
        fields[f"formula of {name}"] = Field(
            one_line(function.formula), variable=name, is_formula=True, subject=subject
        )
    for definition in provision.definitions:
        name, outline = str(definition.name), definition_outline(definition)
        subject = Subject("variable", name)
        if "per" in outline:
            facts = [f"per {', '.join(outline['per'])}"] if outline["per"] else []
            facts.append(_UNITS.get(outline["unit"], f"in {outline['unit']}"))
            facts += [f"{words} {outline[key]}" for key, words in _DECLARED.items() if outline.get(key)]
            fields[f"meaning of {name}"] = Field(outline["description"])
            fields[f"declaration of {name}"] = Field("; ".join(facts), variable=name, subject=subject)
        for label, key in (("formula", "formula"), ("condition", "when")):
            fields[f"{label} of {name}"] = Field(outline[key] or "", variable=name, is_formula=True, subject=subject)
    for check in provision.checks:
        outcome = ("a warning that " if check.warns else "") + one_line(check.message)
        scope = f"for each row of {check.for_each}, guarding {check.guards}; otherwise {outcome}"
        subject = Subject("check", str(check.id), str(check.guards))
        fields[f"check {check.id}"] = Field(
            one_line(check.require), None, check.guards, is_formula=True, subject=subject
        )
        fields[f"scope of check {check.id}"] = Field(scope, variable=check.guards)
    fields["assumption"] = Field(one_line(provision.assumed))
    fields["source defects"] = Field(" ".join(map(one_line, provision.defects)))
    if with_examples:
        fields["sources"] = Field(_as_text(provision.sources))
        fields |= {f"example '{own['title']}'": Field(_as_text(own)) for own in provision.fields.get("examples", ())}
    return fields


def choice_fields(
    old: Provision | None, new: Provision | None, before: Side, after: Side
) -> tuple[dict[str, Field], dict[str, Field]]:
    """How each side reads its formulas. What a format implies is given only where the other side differs."""
    pairs = (old, before), (new, after)
    formulas = [formulas_in(side.analysis, own) if own else {} for own, side in pairs]
    fields: tuple[dict[str, Field], dict[str, Field]] = {}, {}
    for (provision, side), ours, theirs, found in zip(pairs, formulas, formulas[::-1], fields, strict=True):
        for slot, written in entries(provision.fields) if provision else ():
            choices = {key: written[key] for key in CHOICE_FIELDS if key in written}
            if slot in ours and slot in theirs:
                choices = spelled_out(side.analysis, ours[slot], 2) | choices
                own, other = ours[slot].choices, theirs[slot].choices
                if (own.parameters_at, own.keys_found, own.repeats) == (
                    other.parameters_at,
                    other.keys_found,
                    other.repeats,
                ):
                    continue
            name, variable = str(slot[1]), str(written.get("guards", slot[1]))
            is_check = slot[0] == "checks"
            subject = Subject("check", name, variable) if is_check else Subject("variable", name)
            label = f"reading of check {name}" if is_check else f"reading of {name}"
            found[label] = Field(choices_text(choices), variable=variable, subject=subject)
    return fields


def parameter_fields(parameter: Parameter | None) -> dict[str, Field]:
    if not parameter:
        return {}
    return {
        "value": Field(f"{parameter.value} {parameter.unit}".removesuffix(" 1").strip(), variable=parameter.name),
        "description": Field(one_line(parameter.description)),
        "assumption": Field(one_line(parameter.assumed)),
    }


def _tables(timeline: Timeline) -> dict[str, dict[str, Field]]:
    return {
        name: {"definition": Field(_as_text(table_outline(table)) + _as_text(_limits(table)), variable=name)}
        for name, table in timeline.vocabulary.tables.items()
    }


def _dimensions(timeline: Timeline) -> dict[str, dict[str, Field]]:
    declared = timeline.vocabulary.dimensions.items()
    return {name: {"definition": Field(_as_text(attrs.asdict(own)), variable=name)} for name, own in declared}


def _calendar(timeline: Timeline) -> dict[str, dict[str, Field]]:
    manifest = timeline.book.manifest
    fields = {key: Field(_as_text(manifest.get(key, ""))) for key in (*GOVERNING, "events")}
    # The redline's heading then reads "Calendar and units".
    return {"and units": fields}


VOCABULARY_FIELDS: dict[
    Literal["table", "dimension", "calendar"], Callable[[Timeline], dict[str, dict[str, Field]]]
] = {
    "table": _tables,
    "dimension": _dimensions,
    "calendar": _calendar,
}


def _limits(table: Table) -> dict[str, Any]:
    limits = {f"least {column.name}": str(column.minimum) for column in table.columns if column.minimum is not None}
    limits |= {f"earliest {column.name}": column.not_before for column in table.columns if column.not_before}
    for column in (*table.keys, *table.columns):
        reading = {key: getattr(column, key) for key in ("name", "decimals", "zone", "labels", "other")}
        reading |= {"may be blank": column.may_be_blank, "latest": column.absent_is_latest}
        limits[f"reading of {column.heading}"] = _as_text(
            reading | {"default": column.default is not None and str(column.default)}
        )
    forms = {key: attrs.asdict(own) for key in ("time", "valid") if (own := getattr(table, key))}
    forms |= {key: getattr(table, key) for key in ("grain", "dates", "decimal")}
    return {"known_in": table.known_in, "series": table.series, **limits, **forms}


def _as_text(value: Any) -> str:
    """Any YAML value as words that can be compared."""
    if isinstance(value, Mapping):
        return "".join(f"{key}: {_as_text(own)}; " for key, own in value.items() if own)
    return ", ".join(map(_as_text, value)) if isinstance(value, list | tuple) else one_line(str(value))
