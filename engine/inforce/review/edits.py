"""The edits that turn one version of the rules into another."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property
from typing import Any, Literal

import attrs

from inforce.calendar import LAST_DAY
from inforce.formula.parser import parse
from inforce.formula.text import to_text
from inforce.formula.tree import FormulaError, Node
from inforce.review.equivalence import judge
from inforce.review.pieces import mark_terms, mark_words
from inforce.review.redline import Edit, FieldEdit
from inforce.rulebook.analysis import Analysis
from inforce.rulebook.assumptions import assumed_dates
from inforce.rulebook.dependencies import closure
from inforce.rulebook.logic import Setting
from inforce.rulebook.model import OTHERWISE, Change, Provision, section_order
from inforce.rulebook.outlines import definition_outline, one_line, table_outline
from inforce.rulebook.timeline import SET_BY_SCENARIO, Timeline, Version


@attrs.frozen(eq=False, slots=False)
class Side:
    timeline: Timeline
    version: Version
    # The changes that are laid over the baseline.
    changes: tuple[Change, ...]

    @staticmethod
    def of(timeline: Timeline, version: Version) -> Side:
        active = (change for change, span in timeline.schedule.changes.items() if version.span.first in span)
        return Side(timeline, version, tuple(active))

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.timeline, self.version)

    @cached_property
    def needs(self) -> dict[str, set[str]]:
        """Everything that each output rests on."""
        closures = {name: closure(self.analysis, [name]) for name in self.analysis.outputs}
        return {name: {*found.variables, *found.parameters, *found.tables} for name, found in closures.items()}


@attrs.frozen
class _Field:
    text: str
    # What is compared, where that is not the text.
    essence: Any = None
    # The variable that it helps to work out, and whether it is one of its formulas.
    variable: str = ""
    is_formula: bool = False


def edits_between(before: Side, after: Side, only: Collection[str] | None = None) -> list[Edit]:
    """`only` names the provisions and parameters to look at."""
    edits = [*_provision_edits(before, after, only), *_parameter_edits(before, after, only)]
    if before.timeline.book is not after.timeline.book and only is None:
        edits += _vocabulary_edits(before, after)
    return edits


def _provision_edits(before: Side, after: Side, only: Collection[str] | None) -> list[Edit]:
    edits = []
    for id in {**before.version.provisions, **after.version.provisions}:
        old, new = before.version.provisions.get(id), after.version.provisions.get(id)
        if (only is not None and id not in only) or (old and new and old.fields is new.fields):
            continue
        with_examples = before.timeline.book is not after.timeline.book and bool(old and new)
        was, now = (_provision_fields(own, side.version, with_examples) for own, side in ((old, before), (new, after)))
        if not (old and new):
            was.pop("title", None), now.pop("title", None)
        fields, variables = _field_edits(was, now, before, after)
        moved_from = old.section if old and new and old.section != new.section else ""
        if fields or moved_from or not (old and new):
            shown = new or old
            assert shown
            action = _action(bool(old), bool(new), bool(fields))
            edit = Edit(
                "provision", str(id), action, str(shown.title), str(shown.section), str(moved_from), (), fields, ()
            )
            readings = [one_line(own.assumed) for own in (old, new) if own and own.assumed and variables]
            edits.append(_traced(edit, before, after, variables, readings))
    return sorted(edits, key=lambda edit: (section_order(edit.section), edit.id))


def _parameter_edits(before: Side, after: Side, only: Collection[str] | None) -> Iterator[Edit]:
    for name in sorted({*before.version.parameters, *after.version.parameters}):
        old, new = (
            own if (own := side.version.parameters.get(name)) and own.value is not None else None
            for side in (before, after)
        )
        was, now = (
            {
                "value": _Field(f"{own.value} {own.unit}".removesuffix(" 1").strip(), variable=name),
                "description": _Field(one_line(own.description)),
                "assumption": _Field(one_line(own.assumed)),
            }
            if own
            else {}
            for own in (old, new)
        )
        fields, variables = _field_edits(was, now, before, after)
        if fields and (only is None or name in only):
            edit = Edit("parameter", str(name), _action(bool(old), bool(new)), "", "", "", (), fields, ())
            edit = _traced(
                edit, before, after, variables, [one_line(own.assumed) for own in (old, new) if own and own.assumed]
            )
            by_flag = any(own and own.origin == SET_BY_SCENARIO for own in (old, new))
            yield attrs.evolve(edit, amendments=(SET_BY_SCENARIO,), undone=()) if by_flag else edit


def _vocabulary_edits(before: Side, after: Side) -> Iterator[Edit]:
    """Tables, dimensions and the calendar have no dates, so they differ only between two rulebooks."""

    def tables(side: Side) -> dict[str, dict[str, _Field]]:
        return {
            name: {"definition": _Field(_spelled(table_outline(table)) + _spelled(_limits(table)), variable=name)}
            for name, table in side.timeline.vocabulary.tables.items()
        }

    def dimensions(side: Side) -> dict[str, dict[str, _Field]]:
        declared = side.timeline.vocabulary.dimensions.items()
        return {name: {"definition": _Field(_spelled(attrs.asdict(own)))} for name, own in declared}

    def calendar(side: Side) -> dict[str, dict[str, _Field]]:
        manifest = side.timeline.book.manifest
        return {
            "and units": {
                key: _Field(_spelled(manifest.get(key, ""))) for key in ("start", "calendar", "units", "party")
            }
        }

    kinds: dict[Literal["table", "dimension", "calendar"], Callable[[Side], dict[str, dict[str, _Field]]]]
    kinds = {"table": tables, "dimension": dimensions, "calendar": calendar}
    for subject, described in kinds.items():
        old, new = described(before), described(after)
        for name in sorted({*old, *new}):
            fields, names = _field_edits(old.get(name, {}), new.get(name, {}), before, after)
            if fields:
                edit = Edit(subject, str(name), _action(name in old, name in new), "", "", "", (), fields, ())
                yield _traced(edit, before, after, names, [])


def _provision_fields(provision: Provision | None, version: Version, with_examples: bool) -> dict[str, _Field]:
    if not provision:
        return {}
    # A citation that only follows a renumbering is no change to the text.
    fields = {
        "title": _Field(provision.title),
        "text": _Field(version.wording(provision), one_line(provision.text or "")),
    }
    for definition in provision.definitions:
        name, outline = str(definition.name), definition_outline(definition)
        if "per" in outline:
            facts = [f"per {', '.join(outline['per'])}"] if outline["per"] else []
            facts.append(_UNITS.get(outline["unit"], f"in {outline['unit']}"))
            facts += [f"{words} {outline[key]}" for key, words in _DECLARED.items() if outline[key]]
            fields[f"meaning of {name}"] = _Field(outline["description"])
            fields[f"declaration of {name}"] = _Field("; ".join(facts), variable=name)
        for label, key in (("formula", "formula"), ("condition", "when")):
            fields[f"{label} of {name}"] = _Field(outline[key] or "", variable=name, is_formula=True)
    for check in provision.checks:
        scope = f"for each row of {check.for_each}, guarding {check.guards}; otherwise {one_line(check.message)}"
        fields[f"check {check.id}"] = _Field(one_line(check.require), variable=check.guards, is_formula=True)
        fields[f"scope of check {check.id}"] = _Field(scope, variable=check.guards)
    fields["assumption"] = _Field(one_line(provision.assumed))
    fields["source defects"] = _Field(" ".join(map(one_line, provision.defects)))
    if with_examples:
        fields["sources"] = _Field(_spelled(provision.sources))
        fields |= {f"example '{own['title']}'": _Field(_spelled(own)) for own in provision.fields.get("examples", ())}
    return fields


_UNITS = {"condition": "true or false", "1": "a plain number"}
_DECLARED = {"round": "rounded", "output": "settled as", "for_each": "listed for each row of", "stated_in": "stated in"}


def _field_edits(
    was: Mapping[str, _Field], now: Mapping[str, _Field], before: Side, after: Side
) -> tuple[tuple[FieldEdit, ...], set[str]]:
    """With the names of whatever may now give other values."""
    edits, reached = [], set()
    for label in {**now, **was}:
        old, new = was.get(label, _Field("")), now.get(label, _Field(""))
        if (old.essence or old.text) == (new.essence or new.text):
            continue
        variable = new.variable or old.variable
        edit = FieldEdit(label, str(old.text), str(new.text), mark_words(old.text, new.text))
        if old.is_formula or new.is_formula:
            trees = _tree(old.text), _tree(new.text)
            if all(tree is not None or not own.text for tree, own in zip(trees, (old, new), strict=True)):
                if trees[0] == trees[1]:
                    continue
                texts = ["" if tree is None else to_text(tree) for tree in trees]
                edit = FieldEdit(label, texts[0], texts[1], mark_terms(*trees), trees)
                if trees[0] is not None and trees[1] is not None:
                    settings = [_setting(side, variable, label) for side in (before, after)]
                    edit = attrs.evolve(edit, verdict=judge(trees[0], trees[1], *settings))
        edits.append(edit)
        if variable and not (edit.verdict and edit.verdict.kind == "equivalent"):
            reached.add(variable)
    return tuple(edits), reached


def _setting(side: Side, variable: str, label: str) -> Setting:
    analysis = side.analysis
    tables = [check.for_each for _, check in analysis.checks.get(variable, ()) if label == f"check {check.id}"]
    symbol = analysis.symbols.get(tables[0].partition("[")[0].strip() if tables else variable)
    return Setting(analysis, symbol.shape.grain if symbol else None)


def _tree(text: str) -> Node | None:
    try:
        return parse(str(text)) if text and text != OTHERWISE else None
    except FormulaError:
        return None


def _traced(edit: Edit, before: Side, after: Side, names: set[str], assumed: list[str]) -> Edit:
    """With the amendments responsible, the outputs downstream, and what is assumed."""
    sides = [{_signature(c): (side, c) for c in side.changes if c.target == edit.id} for side in (before, after)]
    responsible = [pair for own, other in (sides, sides[::-1]) for key, pair in own.items() if key not in other]
    dates = [
        f"The date of {found.id}, {found.subject}. {found.reason}"
        for side, change in responsible
        for found in assumed_dates(side.timeline, side.timeline.book.amendments[change.amendment], change, LAST_DAY)
    ]
    affects = (output for side in (after, before) if names for output, needs in side.needs.items() if needs & names)
    amendments = tuple(dict.fromkeys(str(change.amendment) for _, change in responsible))
    made = {change.amendment for side, change in responsible if side is after}
    return attrs.evolve(
        edit,
        amendments=amendments,
        undone=tuple(id for id in amendments if id not in made),
        affects=tuple(dict.fromkeys(affects)),
        assumed=tuple(dict.fromkeys(assumed)),
        assumed_dates=tuple(dict.fromkeys(dates)),
    )


def _signature(change: Change) -> tuple[str, str]:
    return change.amendment, repr(change.fields)


def _action(old: bool, new: bool, changed: bool = True) -> Literal["inserted", "repealed", "amended", "moved"]:
    return "inserted" if not old else "repealed" if not new else "amended" if changed else "moved"


def _limits(table: Any) -> dict[str, Any]:
    limits = {f"least {column.name}": str(column.minimum) for column in table.columns if column.minimum is not None}
    return {"known_in": table.known_in, **limits}


def _spelled(value: Any) -> str:
    """Any YAML value as words that can be compared."""
    if isinstance(value, Mapping):
        return "".join(f"{key}: {_spelled(own)}; " for key, own in value.items() if own)
    return ", ".join(map(_spelled, value)) if isinstance(value, list | tuple) else one_line(str(value))
