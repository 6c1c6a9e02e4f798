"""Arranges a redline's edit for a reader, in the one order that a page and a Word file both follow.

The legal text and the equations lead, with every other change that can move an amount. What only describes a name is
set aside, and `Arranged.aside` says in a few words what is there.
"""

from __future__ import annotations

import re
from collections import Counter

import attrs

from inforce.diagnostics import counted, listing
from inforce.publish.math.equations import ChangedEquation, of_edit, where_list
from inforce.publish.math.findings import Finding, findings
from inforce.publish.math.layout import Box
from inforce.publish.math.where import Term
from inforce.review.diff.markup import Marked, Piece, mark_words
from inforce.review.diff.redline import Edit, FieldEdit, Stage
from inforce.rulebook.notation import in_words

# Fields that describe the variable, function or check whose name ends their label.
_DESCRIBING = ("meaning of ", "declaration of ", "function ", "scope of check ", "reading of ")
# Notes by whoever wrote the rules down. They are no part of a rule's words.
_ASSUMPTION, _DEFECTS = "assumption", "source defects"
_MOST_OUTPUTS = 4


@attrs.frozen
class Line:
    label: str
    marked: Marked
    findings: tuple[Finding, ...] = ()
    # Says which of its values is assumed, if any is.
    tag: str = ""
    # For a definition, how equations print the name.
    symbol: Box | None = None


@attrs.frozen
class Formula:
    change: ChangedEquation
    findings: tuple[Finding, ...]
    # For a check that comes or goes: where it is made, and what follows if it fails.
    scope: Line | None = None


@attrs.frozen
class Note:
    lead: str
    text: str


@attrs.frozen
class Arranged:
    text: Line | None
    formulas: tuple[Formula, ...]
    # Values, rows, roundings and the like.
    lines: tuple[Line, ...]
    assumptions: tuple[Note, ...]
    # The rest is set aside: a line for each name that is described, checks that come or go, notes, and symbols.
    definitions: tuple[Line, ...]
    checks: tuple[Formula, ...]
    defects: tuple[Note, ...]
    terms: tuple[Term, ...]
    # The outputs that it affects, where they are too many to stand before the text.
    affects: tuple[str, ...]

    @property
    def aside(self) -> str:
        """Counts all that is set aside, so that no change is hidden without a sign."""
        states = {"inserted": "added", "deleted": "removed", "same": "reworded"}
        counts = Counter(("definition", states[own.marked.kind]) for own in self.definitions)
        counts.update(("data check", "added" if own.change.after else "removed") for own in self.checks)
        said = [f"{counted(count, noun)} {state}" for (noun, state), count in counts.items()]
        said += [own.lead for own in self.defects]
        said += ["Outputs affected"] if self.affects else []
        if self.terms:
            assumed = [in_words(own.name) for own in self.terms if own.assumed]
            said.append("What the symbols mean" + (f" (assumed: {listing(assumed, limit=4)})" if assumed else ""))
        return " · ".join(said)


def arrange(edit: Edit) -> Arranged:
    found, changes = findings(edit), of_edit(edit)
    fields = {own.label: own for own in edit.fields if not any(own in change.fields for change in changes)}
    text, defects, assumption = (fields.pop(label, None) for label in ("text", _DEFECTS, _ASSUMPTION))
    assumptions = [Note("Assumed", reason) for reason in edit.unshown_assumptions]
    lead = "Assumed" if edit.action == "inserted" else "Now assumed"
    assumptions += _notes(assumption, lead, "No longer assumed", "Assumed before")
    formulas, checks = list[Formula](), list[Formula]()
    for change in changes:
        own = Formula(change, tuple(it for field in change.fields for it in found.get(field.label, ())))
        if change.shown.kind == "check" and change.is_whole and not own.findings:
            scope = fields.pop(f"scope of check {change.shown.name}", None)
            checks.append(attrs.evolve(own, scope=Line("", _as_one([scope])) if scope else None))
        else:
            formulas.append(own)
    whole = {own.shown.name for own in changes if own.is_whole}
    described: dict[str, list[FieldEdit]] = {}
    lines = []
    for label, field in fields.items():
        name = label.split()[-1]
        # What comes or goes together with its equation has nothing to be compared with.
        goes_along = label.startswith(_DESCRIBING) and name in whole and not (field.before and field.after)
        if label.startswith("meaning of ") or (goes_along and label not in found):
            described.setdefault(name, []).append(field)
        else:
            said = f"definition of {in_words(name)}" if label.startswith("declaration of ") else label
            lines.append(Line(_capital(said), field.marked, tuple(found.get(label, ())), _tag(edit, field)))
    terms = {own.name: own for own in where_list([*(own.after for own in changes), *(own.before for own in changes)])}
    definitions = [
        Line(in_words(name), _as_one(parts), symbol=terms.pop(name).symbol if name in terms else None)
        for name, parts in described.items()
    ]
    return Arranged(
        Line("", text.marked) if text else None,
        tuple(formulas),
        tuple(lines),
        tuple(assumptions),
        tuple(definitions),
        tuple(checks),
        tuple(_notes(defects, "Faults in the source", "Faults no longer noted", "Faults noted before")),
        tuple(terms.values()),
        edit.affects if len(edit.affects) > _MOST_OUTPUTS else (),
    )


def stage_words(stage: Stage) -> tuple[str, str]:
    """A stage's heading and its small print. A reader is told what happens, and only then the event's name."""
    event = stage.event.rstrip(".")
    if event and (named := re.fullmatch(r"(From \S+) \((\w+)\)|On (\w+)", stage.heading)):
        when, name = named[1] or "From a day not yet set", named[2] or named[3]
        return f"{when}: {event}", f"The rulebook calls this event {name}."
    return stage.heading, event and f"The event: {event}."


def ending(edit: Edit, amendment: str) -> str:
    """What a proposal says where one of its changes ends, since the wording that follows is not its own."""
    others = [id for id in edit.amendments if id not in edit.undone]
    sequel = f"gives way to {listing(others)}" if others else "ends"
    outcome = "is then no longer in the rules" if edit.action == "repealed" else "then stands as it would without it"
    return f"The change by {amendment} {sequel}. This {edit.subject} {outcome}."


def _notes(field: FieldEdit | None, now: str, gone: str, replaced: str) -> list[Note]:
    notes = [Note(now, field.after), Note(replaced if field.after else gone, field.before)] if field else []
    return [own for own in notes if own.text]


def _as_one(fields: list[FieldEdit]) -> Marked:
    if len(fields) == 1 and fields[0].before and fields[0].after:
        return fields[0].marked
    before, after = (
        " ".join(_sentence(own, text) for own in fields if (text := getattr(own, side))) for side in ("before", "after")
    )
    return (
        mark_words(before, after)
        if before and after
        else Marked((Piece("inserted" if after else "deleted", before or after),))
    )


def _sentence(field: FieldEdit, text: str) -> str:
    if field.label.startswith("function "):
        return f"Written {text}."
    text = f"Checked {text}" if field.label.startswith("scope of ") else text
    return (text if field.label.startswith("meaning of ") else _capital(text)).rstrip(".") + "."


def _tag(edit: Edit, field: FieldEdit) -> str:
    if edit.subject == "table":
        return "assumed" if edit.assumed and field.label.startswith("row ") else ""
    if field.label != "value" or not edit.sides:
        return ""
    parameters = (side.version.parameters.get(edit.id) for side in edit.sides)
    was, now = (
        bool(text and own and own.assumed) for own, text in zip(parameters, (field.before, field.after), strict=True)
    )
    if field.before and field.after:
        return "both values assumed" if was and now else "old value assumed" if was else "new value assumed" * now
    return "assumed" * (was or now)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
