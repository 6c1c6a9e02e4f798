"""The edits that turn one version of the rules into another."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Literal

import attrs

from inforce.calendar import LAST_DAY
from inforce.formula.printer import to_text
from inforce.formula.tree import FormulaError, Node
from inforce.review.diff.effects import with_effects
from inforce.review.diff.fields import (
    GOVERNING,
    VOCABULARY_FIELDS,
    Field,
    choice_fields,
    parameter_fields,
    provision_fields,
)
from inforce.review.diff.judge import judge
from inforce.review.diff.markup import mark_terms, mark_words
from inforce.review.diff.redline import Edit, FieldEdit
from inforce.review.diff.rows import row_edits
from inforce.review.diff.sides import Side
from inforce.rulebook.assumptions import assumed_dates
from inforce.rulebook.model import OTHERWISE, Change, section_order
from inforce.rulebook.outlines import one_line
from inforce.rulebook.timeline.versions import SET_BY_SCENARIO
from inforce.rulebook.vocabulary import Parameter


def edits_between(
    before: Side,
    after: Side,
    only: Collection[str] | None = None,
    onward: Sequence[Side] = (),
    others: Sequence[Side] = (),
    effects: bool = True,
) -> list[Edit]:
    """Lists the edits from one version to another.

    `only` limits the provisions and parameters compared. `onward` gives later versions, in which more outputs may be
    affected. `others` gives versions whose outputs may read these days. `effects` costs algebra, which
    a caller that shows no formula can spare.
    """
    edits = [*_provision_edits(before, after, only, onward), *_parameter_edits(before, after, only, onward)]
    edits = [with_effects(edit, before.analysis, after.analysis) if effects else edit for edit in edits]
    edits += _table_edits(before, after, only, onward)
    if before.timeline.book is not after.timeline.book and only is None:
        edits += _vocabulary_edits(before, after)
    afar = [side.read_on(own) for side in others for own in (after, before)] if edits else []
    return [_with_readers(edit, afar) for edit in edits]


def _with_readers(edit: Edit, readers: Sequence[Mapping[str, set[str]]]) -> Edit:
    more = (output for needs in readers for output in needs if needs[output] & edit.changed)
    return attrs.evolve(edit, affects=tuple(dict.fromkeys([*edit.affects, *more])))


def _provision_edits(before: Side, after: Side, only: Collection[str] | None, onward: Sequence[Side]) -> list[Edit]:
    edits = []
    for id in {**before.version.provisions, **after.version.provisions}:
        old, new = before.version.provisions.get(id), after.version.provisions.get(id)
        if (only is not None and id not in only) or (old and new and old.fields is new.fields):
            continue
        with_examples = before.timeline.book is not after.timeline.book and bool(old and new)
        was = provision_fields(old, before.version, with_examples)
        now = provision_fields(new, after.version, with_examples)
        for own, choices in zip((was, now), choice_fields(old, new, before, after), strict=True):
            own.update(choices)
        if not (old and new):
            was.pop("title", None)
            now.pop("title", None)
        fields, variables = _field_edits(was, now, before, after, onward)
        moved_from = old.section if old and new and old.section != new.section else ""
        if fields or moved_from or not (old and new):
            shown = new or old
            assert shown
            action = _action(bool(old), bool(new), bool(fields))
            edit = Edit(
                "provision", str(id), action, str(shown.title), str(shown.section), str(moved_from), (), fields, ()
            )
            readings = [one_line(own.assumed) for own in (old, new) if own and own.assumed and variables]
            lasting = [side for side in onward if new and id in side.version.provisions]
            edits.append(_with_causes_and_effects(edit, before, after, variables, readings, lasting))
    return sorted(edits, key=lambda edit: (section_order(edit.section), edit.id))


def _parameter_edits(before: Side, after: Side, only: Collection[str] | None, onward: Sequence[Side]) -> Iterator[Edit]:
    for name in sorted({*before.version.parameters, *after.version.parameters}):
        old, new = _valued(before, name), _valued(after, name)
        fields, variables = _field_edits(parameter_fields(old), parameter_fields(new), before, after)
        if fields and (only is None or name in only):
            edit = Edit("parameter", str(name), _action(bool(old), bool(new)), "", "", "", (), fields, ())
            assumed = [one_line(own.assumed) for own in (old, new) if own and own.assumed]
            lasting = [side for side in onward if _valued(side, name) == new]
            edit = _with_causes_and_effects(edit, before, after, variables, assumed, lasting)
            by_flag = any(own and own.origin == SET_BY_SCENARIO for own in (old, new))
            yield attrs.evolve(edit, amendments=(SET_BY_SCENARIO,), undone=()) if by_flag else edit


def _table_edits(before: Side, after: Side, only: Collection[str] | None, onward: Sequence[Side]) -> Iterator[Edit]:
    for name in sorted({*before.version.tables, *after.version.tables}):
        tables = (side.version.tables.get(name) for side in (before, after))
        old, new = (own if own and own.written and own.written.in_force else None for own in tables)
        if (only is None or name in only) and (fields := tuple(row_edits(old, new))):
            edit = Edit("table", str(name), _action(bool(old), bool(new)), "", "", "", (), fields, ())
            assumed = [one_line(" ".join(own.written.assumed)) for own in (old, new) if own and own.written]
            yield _with_causes_and_effects(edit, before, after, {name}, list(filter(None, assumed)), onward)


def _valued(side: Side, name: str) -> Parameter | None:
    parameter = side.version.parameters.get(name)
    return parameter if parameter and parameter.value is not None else None


def _vocabulary_edits(before: Side, after: Side) -> Iterator[Edit]:
    """Tables, dimensions and the calendar have no dates, so they differ only between two rulebooks."""
    for subject, described in VOCABULARY_FIELDS.items():
        old, new = described(before.timeline), described(after.timeline)
        for name in sorted({*old, *new}):
            fields, names = _field_edits(old.get(name, {}), new.get(name, {}), before, after)
            if fields:
                if any(field.label in GOVERNING for field in fields):
                    names = {*before.needs, *after.needs}
                edit = Edit(subject, str(name), _action(name in old, name in new), "", "", "", (), fields, ())
                yield _with_causes_and_effects(edit, before, after, names, [])


def _field_edits(
    was: Mapping[str, Field], now: Mapping[str, Field], before: Side, after: Side, onward: Sequence[Side] = ()
) -> tuple[tuple[FieldEdit, ...], set[str]]:
    """The fields that differ, and the names whose values may change as a result."""
    changed = []
    for label in {**now, **was}:
        old, new = was.get(label, Field("")), now.get(label, Field(""))
        if edit := _field_edit(label, old, new, before, after):
            changed.append((edit, new if new.variable else old))
    edits, reached, judged = [], set(), set()
    # A verdict is on the whole of a variable. It stands by a formula if one changed, and is said once.
    worded = {field.subject for _, field in changed if field.is_formula}
    for edit, field in changed:
        subject = field.subject if after.is_judged else None
        verdict = subject and judge(subject, before, after, onward, subject in worded)
        if verdict and (field.is_formula or field.subject not in worded):
            if field.subject not in judged or (edit.trees and edit.before and edit.after):
                edit = attrs.evolve(edit, verdict=verdict)
            judged.add(field.subject)
        edits.append(edit)
        if field.variable and not (verdict and verdict.changes_nothing):
            reached.add(field.variable)
    return tuple(edits), reached


def _field_edit(label: str, old: Field, new: Field, before: Side, after: Side) -> FieldEdit | None:
    if (old.essence or old.text) == (new.essence or new.text):
        return None
    if old.is_formula or new.is_formula:
        trees = _tree(old.text, before), _tree(new.text, after)
        if all(tree is not None or not own.text for tree, own in zip(trees, (old, new), strict=True)):
            texts = ["" if tree is None else to_text(tree) for tree in trees]
            return None if trees[0] == trees[1] else FieldEdit(label, texts[0], texts[1], mark_terms(*trees), trees)
    return FieldEdit(label, str(old.text), str(new.text), mark_words(old.text, new.text))


def _tree(text: str, side: Side) -> Node | None:
    try:
        return side.analysis.functions.parse(text) if text and text != OTHERWISE else None
    except FormulaError:
        return None


def _with_causes_and_effects(
    edit: Edit, before: Side, after: Side, names: set[str], assumed: list[str], onward: Sequence[Side] = ()
) -> Edit:
    """With the amendments responsible, the outputs downstream, and what is assumed."""
    sides = [{_signature(c): (side, c) for c in side.changes if c.target == edit.id} for side in (before, after)]
    responsible = [pair for own, other in (sides, sides[::-1]) for key, pair in own.items() if key not in other]
    dates = [
        f"The date of {found.id}, {found.subject}. {found.reason}"
        for side, change in responsible
        for found in assumed_dates(side.timeline, side.timeline.book.amendments[change.amendment], change, LAST_DAY)
    ]
    readers = (after, before, *onward) if names else ()
    affects = (output for side in readers for output, needs in side.needs.items() if needs & names)
    amendments = tuple(dict.fromkeys(str(change.amendment) for _, change in responsible))
    made = {change.amendment for side, change in responsible if side is after}
    return attrs.evolve(
        edit,
        amendments=amendments,
        undone=tuple(id for id in amendments if id not in made),
        affects=tuple(dict.fromkeys(affects)),
        changed=frozenset(names),
        assumed=tuple(dict.fromkeys(assumed)),
        assumed_dates=tuple(dict.fromkeys(dates)),
        sides=(before, after),
    )


def _signature(change: Change) -> tuple[str, str]:
    return change.amendment, repr(change.fields)


def _action(old: bool, new: bool, changed: bool = True) -> Literal["inserted", "repealed", "amended", "moved"]:
    return "inserted" if not old else "repealed" if not new else "amended" if changed else "moved"
