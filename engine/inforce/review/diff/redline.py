"""A redline as data. The terminal, Markdown, HTML, Word and the site all lay out the same values."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, Literal

import attrs

from inforce.formula.printer import to_text
from inforce.formula.tree import Node
from inforce.review.diff.markup import Marked
from inforce.review.diff.sides import Side
from inforce.review.diff.verdict import Verdict

_UNDONE = {"inserted": "restored", "repealed": "removed", "amended": "reverted"}


@attrs.frozen
class Effect:
    """What a changed formula does to its variable."""

    variable: str
    # The new formula less the old, which has been proved.
    difference: Node
    # What it does, in words and formulas, so that a page can typeset the formulas.
    phrases: tuple[str | Node, ...]

    @property
    def sentence(self) -> str:
        return "Effect: " + "".join(own if isinstance(own, str) else to_text(own) for own in self.phrases)


@attrs.frozen
class FieldEdit:
    # Such as "text", "formula of charge" or "condition of rate".
    label: str
    before: str
    after: str
    marked: Marked
    # For a formula or a condition: both trees.
    trees: tuple[Node | None, Node | None] | None = None
    # How the variable, check or function that it is part of compares, if both sides have that.
    verdict: Verdict | None = None
    effect: Effect | None = None


@attrs.frozen
class Edit:
    subject: Literal["provision", "parameter", "table", "dimension", "calendar"]
    id: str
    action: Literal["inserted", "repealed", "amended", "moved"]
    title: str
    section: str
    # Its label before, where that differs.
    moved_from: str
    amendments: tuple[str, ...]
    fields: tuple[FieldEdit, ...]
    # The outputs that depend on what changed.
    affects: tuple[str, ...]
    # Why the reading or value on either side is assumed, and the assumed dates that the change hangs on.
    assumed: tuple[str, ...] = ()
    assumed_dates: tuple[str, ...] = ()
    # Those of the amendments whose change holds only on the old side: it has ended, or is left out.
    undone: tuple[str, ...] = ()
    # The versions before and after, from which its equations take their indices and symbols.
    sides: tuple[Side, Side] | None = attrs.field(default=None, eq=False, repr=False)
    # The names whose values it may change.
    changed: frozenset[str] = attrs.field(default=frozenset(), eq=False)

    @property
    def unshown_assumptions(self) -> list[str]:
        """Those that the redline does not already show as changed words."""
        shown = {text for field in self.fields for text in (field.before, field.after)}
        return [reason for reason in self.assumed if reason not in shown]

    @property
    def without_witnesses(self) -> Edit:
        """Equal for one edit under different versions, whose witnesses are of different days."""
        verdicts = (own.verdict and attrs.evolve(own.verdict, search=None) for own in self.fields)
        fields = (attrs.evolve(own, verdict=verdict) for own, verdict in zip(self.fields, verdicts, strict=True))
        return attrs.evolve(self, fields=tuple(fields))

    @property
    def heading(self) -> str:
        return f"{self.section} {self.title}" if self.section else f"{self.subject.capitalize()} {self.id}"

    @property
    def summary(self) -> str:
        made = [id for id in self.amendments if id not in self.undone]
        # What an amendment inserted is not repealed by it when it ends or is left out.
        action = _UNDONE.get(self.action, self.action) if self.undone and not made else self.action
        done = [action] if self.action != "moved" else []
        done += [f"moved from {self.moved_from}"] if self.moved_from else []
        text = " and ".join(done)
        if made:
            text += f" by {', '.join(made)}" + (f", in place of {', '.join(self.undone)}" if self.undone else "")
        elif self.undone:
            text += f", as the change by {', '.join(self.undone)} does not apply"
        else:
            text += " in the baseline"
        return text[0].upper() + text[1:]


@attrs.frozen
class Stage:
    # When these edits hold. Empty where the redline's title says so.
    heading: str
    edits: tuple[Edit, ...]
    # What happens on its day, where that is an event's, and whether the day is assumed.
    event: str = ""
    is_assumed: bool = False


@attrs.frozen
class Redline:
    title: str
    # Lines on what is being compared.
    basis: tuple[str, ...]
    stages: tuple[Stage, ...]

    @property
    def edits(self) -> list[Edit]:
        return [edit for stage in self.stages for edit in stage.edits]

    def affecting(self, outputs: Collection[str]) -> Redline:
        """Only the edits that bear on these outputs."""
        stages = (
            attrs.evolve(stage, edits=tuple(edit for edit in stage.edits if set(edit.affects) & set(outputs)))
            for stage in self.stages
        )
        return attrs.evolve(self, stages=tuple(stage for stage in stages if stage.edits))

    @property
    def assumed_dates(self) -> list[str]:
        return list(dict.fromkeys(reason for edit in self.edits for reason in edit.assumed_dates))

    @property
    def by_amendment(self) -> dict[str, tuple[int, list[str]]]:
        """How many edits each is responsible for, and the outputs that they affect."""
        groups: dict[str, list[Edit]] = {}
        for edit in self.edits:
            for id in edit.amendments:
                groups.setdefault(id, []).append(edit)
        return {id: (len(own), sorted({name for edit in own for name in edit.affects})) for id, own in groups.items()}


def redline_json(redline: Redline) -> dict[str, Any]:
    return {
        "title": redline.title,
        "basis": list(redline.basis),
        "edits": [
            {"when": stage.heading or None, **_edit_json(edit)} for stage in redline.stages for edit in stage.edits
        ],
    }


def _edit_json(edit: Edit) -> dict[str, Any]:
    fields = [
        {
            "field": field.label,
            "before": field.before or None,
            "after": field.after or None,
            "pieces": [attrs.asdict(piece) for piece in field.marked.pieces],
            "verdict": field.verdict and field.verdict.as_json(),
            "effect": field.effect and _effect_json(field.effect),
        }
        for field in edit.fields
    ]
    lists = {
        name: list(getattr(edit, name)) for name in ("amendments", "undone", "affects", "assumed", "assumed_dates")
    }
    plain = {
        name: getattr(edit, name) or None for name in ("subject", "id", "action", "title", "section", "moved_from")
    }
    return {**plain, **lists, "fields": fields}


def _effect_json(effect: Effect) -> dict[str, str]:
    return {"variable": effect.variable, "adds": to_text(effect.difference), "sentence": effect.sentence}
