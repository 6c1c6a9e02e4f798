"""Validates a rule file against the JSON Schema, and turns schema errors into messages for a rule author."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, Literal

from inforce.diagnostics import Diagnostic, InforceError, listing, suggestion
from inforce.rulebook.source import Block, Scalar

FileKind = Literal["manifest", "provisions", "amendment", "draft"]
FORMATS = ("1", "2")

_TYPE_NAMES = {"object": "a block of 'key: value' lines", "array": "a list", "string": "a single value"}


@cache
def definitions() -> dict[str, Any]:
    import yaml

    text = Path(__file__).with_name("schema.yaml").read_text(encoding="utf-8")
    found = dict(yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))["$defs"])
    heading = {name: field for name, field in found["amendment"]["properties"].items() if name != "changes"}
    found["draft"]["properties"] = heading | found["draft"]["properties"]
    return found


@cache
def schema(kind: FileKind) -> dict[str, Any]:
    """With every reference written out: it validates faster, and editors show the nearest description."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **_inlined(definitions()[kind])}


def validate(document: Any, kind: FileKind) -> None:

    if isinstance(document, Block) and isinstance(stated := document.get("format"), Scalar) and stated not in FORMATS:
        message = f"the file is in format {stated}, and this version of inforce reads formats {listing(FORMATS)}"
        raise InforceError(Diagnostic("format", message, stated.place, "Upgrade inforce, or correct the number."))
    validate_against(document, schema(kind))


def validate_against(document: Any, rules: dict[str, Any]) -> None:
    # Slow to import, and not needed for files that are in the cache.
    import jsonschema

    errors = jsonschema.Draft202012Validator(rules).iter_errors(document)
    if faults := [fault for error in errors for fault in _diagnostics(error)]:
        raise InforceError(*sorted(faults, key=lambda fault: fault.place.line if fault.place else 0))


def _inlined(part: Any) -> Any:
    if not isinstance(part, dict):
        return part
    own = {key: _inlined(value) for key, value in part.items() if key != "$ref"}
    return {**_inlined(definitions()[part["$ref"].rpartition("/")[2]]), **own} if "$ref" in part else own


def _diagnostics(error: Any) -> Iterator[Diagnostic]:
    value, rule, wanted = error.instance, error.schema, error.validator_value
    field = next((f"'{step}'" for step in reversed(error.absolute_path) if isinstance(step, str)), "the file")

    def fault(message: str, hint: str, at: Any = value) -> Diagnostic:
        return Diagnostic("schema", message, at.place, hint)

    def lacking(name: str, reason: str = "") -> Diagnostic:
        return fault(f"'{name}' is missing{reason}", f"Add it. {rule['properties'][name].get('description', '')}")

    match error.validator:
        case "additionalProperties":
            for key in value:
                if key not in rule["properties"]:
                    hint = suggestion(key, rule["properties"])
                    if value[key] == "":
                        hint = "Inside { }, put quotes around a value that holds a comma."
                        hint += " Write a number with a decimal point and no commas." * key.isdigit()
                    yield fault(f"'{key}' is not a field here", hint, key)
        case "required":
            yield from (lacking(name) for name in wanted if name not in value)
        case "dependentRequired":
            for key in wanted:
                if key in value:
                    yield from (lacking(name, f", which '{key}' needs") for name in wanted[key] if name not in value)
        case "enum":
            choices = [choice for choice in wanted if isinstance(choice, str)]
            shown = f"'{value}'" if isinstance(value, str) else "a list or block"
            yield fault(f"{field} cannot be {shown}", f"Use {listing(choices, 'or', limit=20)}.")
        case "type":
            kind = wanted if isinstance(wanted, str) else wanted[0]
            hint = {
                "array": "Write it as [a, b], or one item a line after a dash.",
                "object": "Indent its fields under it, or write {} for none.",
            }.get(kind, "Give one value. If that starts with a bracket or holds ': ', put quotes around it.")
            yield fault(f"{field} must be {_TYPE_NAMES[kind]}", hint)
        case "pattern":
            yield fault(f"'{value}' cannot be used in {field}", rule["patternErrorMessage"])
        case "uniqueItems":
            yield fault(f"{field} lists something twice", "Keep one.")
        case _:
            yield fault(f"{field} is empty", "Fill it in, or delete the line.")
