"""Finds the smallest changes that turn the rules in force into an edited copy of them.

The changes hold the edited file's own scalars, so a fault found in them later points at its lines.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from inforce.authoring.draft.rows import row_changes, table_fields
from inforce.authoring.format_differences import entries, formulas_in, spelled_out, with_choices, without_choices
from inforce.diagnostics import Code, Diagnostic, counted
from inforce.rulebook.load.csv_text import csv_rows
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.provisions import CHOICE_FIELDS, PROVISION_FIELDS, build_provision
from inforce.rulebook.model import BASELINE, Change, Provision
from inforce.rulebook.source import Block, Scalar
from inforce.rulebook.timeline.overlay import MERGE_DEPTH
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.vocabulary import Parameter

_PARAMETER_FIELDS = ("description", "unit", "choices", "value", "assumed")
# These say something of an edit, and are no part of the rule.
_OF_THE_EDIT = ("ends", "note")


def provision_fields(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: fields[key] for key in PROVISION_FIELDS if fields.get(key)}


def written_out(analysis: Analysis, provision: Provision, format: int) -> dict[str, Any]:
    """A provision for a draft of this format. A formula from a file of the other has its choices spelled out."""
    fields, book = provision_fields(provision.fields), analysis.timeline.book
    texts = (own[key] for _, own in entries(fields) for key in ("formula", "require") if key in own)
    if all(book.format_of(text.source) == format for text in texts):
        return fields
    formulas = formulas_in(analysis, provision).items()
    return with_choices(fields, {slot: spelled_out(analysis, own, format) for slot, own in formulas})


def parameter_fields(parameter: Parameter) -> dict[str, Any]:
    fields = {key: getattr(parameter, key) for key in _PARAMETER_FIELDS} | {"choices": list(parameter.choices)}
    return {key: value for key, value in fields.items() if value}


def mark(value: Any) -> str:
    """A short fingerprint that layout and the order of fields do not change."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:8]


def described(change: Change) -> str:
    fields = change.fields
    if change.action == "table":
        verbs = {"add_rows": "adds", "change_rows": "changes", "remove_rows": "removes"}
        counts = {verb: len(csv_rows(fields[key])) - 1 for key, verb in verbs.items() if key in fields}
        covers = [f"covers {fields['covers']}"] if "covers" in fields else []
        return ", ".join([*(f"{verb} {counted(count, 'row')}" for verb, count in counts.items()), *covers])
    if change.action != "amend":
        return str(fields.get("value") or " ".join(filter(None, [fields.get("section"), fields.get("title")])))
    parts = [key for key in PROVISION_FIELDS if key in fields and key not in ("functions", "defines")]
    parts += [
        f"{name} ({', '.join(own)})" for key in ("functions", "defines") for name, own in fields.get(key, {}).items()
    ]
    return ", ".join([*parts, *(f"removes {path}" for path in fields.get("remove", ()))])


class Deriver:
    """Compares a draft with the rules in force on a day, and derives the amendment's changes."""

    def __init__(self, draft: Block, timeline: Timeline, day: date) -> None:
        self.draft, self.timeline, self.day, self.version = draft, timeline, day, timeline.on(day)
        self.faults, self.warnings = Faults(), list[Diagnostic]()
        self.analysis = Analysis(timeline, self.version)
        self.format = int(draft.get("format", timeline.book.format))

    def as_found(self, provision: Provision) -> dict[str, Any]:
        """A provision in force, as the draft wrote it out. That may have been before the rules were upgraded."""
        fields, started = provision_fields(provision.fields), self.draft["started"]["provisions"].get(provision.id)
        forms = [written_out(self.analysis, provision, self.format), fields]
        if self.format == 1 and all(_as_format_1(own) for _, own in entries(fields)):
            forms.append(without_choices(fields))
        return next((form for form in forms if mark(form) == started), forms[0])

    def changes(self) -> list[Block]:
        found = [*self._parameters(), *self._tables(), *self._provisions()]
        self.faults.raise_any()
        return found

    def _parameters(self) -> Iterator[Block]:
        edited = self.draft.get("parameters", {})
        for name in (name for name in self.draft["started"]["parameters"] if edited and name not in edited):
            message = f"{name} is gone from the draft, and keeps its value: a parameter cannot be repealed"
            self._warn("schema", message, next(iter(edited)), "To change its value, put it back.")
        for name, fields in edited.items():
            parameter = self.version.parameters.get(name)
            old = parameter_fields(parameter) if parameter else None
            new = {key: fields[key] for key in _PARAMETER_FIELDS if key in fields}
            # One that has no value yet may have been left out, and can be given one.
            unlisted = parameter and not parameter.value and name not in self.draft["started"]["parameters"]
            if unlisted or self._is_edited("parameters", name, old, new):
                yield from (self._change("set", name, own, fields) for own in self._setting(name, old or {}, new))

    def _tables(self) -> Iterator[Block]:
        tables = self.version.tables_in_force
        for name, fields in self.draft.get("table_rows", {}).items():
            if self.faults.known(name, tables, "a table in the rules on this day", "Declare a new one under 'tables'."):
                new = {key: value for key, value in fields.items() if key not in _OF_THE_EDIT}
                if self._is_edited("table_rows", name, table_fields(tables[name]), new):
                    own = row_changes(tables[name], fields, self.timeline, self.day, self.faults)
                    yield from [self._change("table", name, own, fields)] if own else []

    def _setting(self, name: Scalar, old: dict[str, Any], new: dict[str, Any]) -> Iterator[dict[str, Any]]:
        for key in ("unit", "choices"):
            if old and key in new and new[key] != old.get(key):
                message = f"an amendment cannot change the {key} of {name}"
                self.faults.append(Diagnostic("schema", message, new[key].place, "Add a parameter with a new name."))
        if "value" not in new:
            self.faults.add("schema", f"{name} has no value", name, "Add 'value'.")
            return
        own = {"value": new["value"]} | {key: value for key, value in new.items() if value != old.get(key)}
        if "assumed" in new and "assumed" not in own:
            if new["value"] == old.get("value"):
                own["assumed"] = new["assumed"]
            else:
                hint = "Delete the reason here too, or reword it if the new value is also assumed."
                self._warn("assumed", f"{name} is no longer assumed, now that you have set it", new["assumed"], hint)
        if own == {key: old[key] for key in ("value", "assumed") if key in old}:
            return
        yield own | self._after_same_day("set", name)

    def _provisions(self) -> Iterator[Block]:
        edited: dict[Scalar, Block] = {}
        for fields in self.draft.get("provisions", ()):
            if edited.setdefault(fields["id"], fields) is not fields:
                self.faults.twice(fields["id"], edited[fields["id"]]["id"])
            with self.faults.gathering():
                build_provision(fields["id"], fields)
        for id in dict.fromkeys([*edited, *self.draft["started"]["provisions"]]):
            provision = self.version.provisions.get(id)
            old = self.as_found(provision) if provision else None
            new = provision_fields(edited[id]) if id in edited else None
            if not self._is_edited("provisions", id, old, new):
                continue
            if provision and new:
                yield from self._rewording(provision, edited[id])
            elif provision:
                yield self._change("repeal", id, {"based_on": _wording(provision)}, {})
            elif new:
                yield self._change("insert", id, new, edited[id])

    def _rewording(self, provision: Provision, fields: Block) -> Iterator[Block]:
        id, old, new = fields["id"], self.as_found(provision), provision_fields(fields)
        if old.pop("section") != new.pop("section"):
            label = {"section": fields["section"]} | self._after_same_day("renumber", id)
            yield self._change("renumber", id, label, fields)
        removed: list[str] = []
        differing = _difference(old, new, None, "", removed)
        for name, own in new.get("defines", {}).items():
            in_force, found = provision.fields.get("defines", {}).get(name, {}), old.get("defines", {}).get(name, {})
            implied = [key for key in CHOICE_FIELDS if key in found and found[key] != in_force.get(key)]
            if implied and own != found:
                # Restated in the draft's format, the formula has just the choices that the draft shows.
                restated = {key: own[key] for key in ("formula", *implied) if key in own}
                differing.setdefault("defines", {}).setdefault(name, {}).update(restated)
                unwritten = [f"defines.{name}.{key}" for key in implied if key not in in_force]
                removed = [path for path in removed if path not in unwritten]
        if differing or removed:
            remove = {"remove": [id.reworded(path) for path in removed]} if removed else {}
            yield self._change("amend", id, {"based_on": _wording(provision), **remove, **differing}, fields)
        reworded = any(old.get(key) != new.get(key) for key in ("functions", "defines"))
        if "assumed" in new and "assumed" not in differing and reworded:
            message = f"the formulas of {id} have changed, and the reason why it is assumed has not"
            self._warn("assumed", message, new["assumed"], "Reword or delete the reason if it no longer fits.")

    def _is_edited(self, part: str, name: Scalar, old: Any, new: Any) -> bool:
        """Compares three wordings: as written out, as now in force, and as in the draft."""
        started = self.draft["started"].get(part, {}).get(name)
        if old == new:
            return False
        if started == (mark(old) if old else None):
            return True
        if started == mark(new):
            message = f"the rules in force on {self.day} no longer have {name} as it is written here"
            self._warn("conflict", message, name, "You have not edited it, so the amendment leaves it alone.")
            return False
        noted = f"{name}: {mark(old)}"
        if not started:
            message = f"{name} is in force on {self.day}, and was not written out in this draft"
            mend = f"Choose another name. To replace it with this, add '{noted}' to the {part} under 'started'."
            mend += f" To edit the one in force, delete this and run: inforce draft {self.draft['id']} {name}"
        else:
            message = f"you have edited {name}, and the rules in force on {self.day} no longer have it as you found it"
            mend = f"Read it with: inforce show {name} --on {self.day}. Bring your wording up to date, then "
            mend += f"write '{noted}' under 'started'." if old else "delete its mark under 'started' to insert it anew."
        self.faults.add("conflict", message, name, mend)
        return False

    def _after_same_day(self, action: str, target: str) -> dict[str, str]:
        """Two values or labels from one day conflict, unless one says that it follows the other."""
        rivals = [
            change
            for change, span in self.timeline.schedule.changes.items()
            if (change.action, change.target, span.first) == (action, target, self.day)
        ]
        followed = {basis for change in rivals for basis in change.based_on}
        last = [change.wording for change in rivals if change.wording not in followed]
        return {"based_on": last[-1]} if last else {}

    def _change(self, action: str, target: Scalar, own: Mapping[str, Any], edited: Mapping[str, Any]) -> Block:
        basis = {key: own[key] for key in ("based_on",) if key in own}
        remarks = {key: edited[key] for key in _OF_THE_EDIT if key in edited}
        change = Block({action: target, **basis, **remarks, **own})
        change.place = target.place
        return change

    def _warn(self, code: Code, message: str, at: Scalar, hint: str) -> None:
        self.warnings.append(Diagnostic(code, message, at.place, hint, severity="warning"))


def _as_format_1(entry: Mapping[str, Any]) -> bool:
    """Whether the choices beside a formula are only those that format 1 makes by itself."""
    return entry.get("parameters_at") in (None, "period-end") and entry.get("keys") in (None, "found")


def _wording(provision: Provision) -> str:
    return next((change.wording for change in reversed(provision.history) if change.action != "renumber"), BASELINE)


def _difference(
    old: Mapping[str, Any], new: Mapping[str, Any], depth: int | None, path: str, removed: list[str]
) -> dict[str, Any]:
    """The inverse of an amend's merge. `depth` counts the levels below this one that merge; None at the top."""
    removed.extend(path + key for key in old if key not in new)
    differing = {}
    for key, value in new.items():
        below = MERGE_DEPTH.get(key, 0) if depth is None else depth
        if below and key in old:
            if inner := _difference(old[key], value, below - 1, f"{path}{key}.", removed):
                differing[key] = inner
        elif value != old.get(key):
            differing[key] = value
    return differing
