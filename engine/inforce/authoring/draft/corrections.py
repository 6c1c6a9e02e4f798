"""Carries a draft in progress over a release that corrects the bundled rules.

A draft keeps one mark for each rule that it wrote out. After a correction that mark no longer fits, and by itself it
cannot tell the author's edits from the correction. So the bundled rulebook keeps, in `RELEASED`, the `field_marks` of
every wording that was released. With those, the edits are laid over the corrected wording, field by field.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from copy import copy
from functools import cache
from typing import Any

from inforce.authoring.draft.changes import Deriver, mark, parameter_fields
from inforce.calendar import parse_day
from inforce.diagnostics import Diagnostic, listing
from inforce.rulebook.load.book import bundled_folder, load_book
from inforce.rulebook.load.provisions import CHOICE_FIELDS
from inforce.rulebook.source import Block
from inforce.rulebook.timeline.overlay import MERGE_DEPTH
from inforce.rulebook.timeline.versions import Timeline

RELEASED = "rules/released-wordings.json"


def take_corrections(deriver: Deriver) -> None:
    """Gives the deriver a copy of its draft that reads as if it had been started from the corrected rules."""
    draft = deriver.draft = copy(deriver.draft)
    draft.update({part: copy(draft[part]) for part in ("parameters", "provisions") if part in draft})
    started = draft["started"] = {part: copy(marks) for part, marks in draft["started"].items()}
    for part, name, corrected in list(_corrected(deriver)):
        released, started[part][name] = _released()[started[part][name]], mark(corrected)
        entries = draft.get(part, {})
        names = {key: key for key in entries} if part == "parameters" else dict(enumerate(own["id"] for own in entries))
        for key, written in names.items():
            if written != name:
                continue
            entries[key], replaced = _laid_over(entries[key], corrected, released)
            if replaced:
                message = f"{name} was corrected after you started, and your edit replaces its {listing(replaced)}"
                hint = f"See whether yours needs the same correction with: inforce show {name} --on {deriver.day}"
                deriver.warnings.append(Diagnostic("conflict", message, written.place, hint, severity="warning"))


def _corrected(deriver: Deriver) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The rules that a release has changed since they were written out, and no amendment has."""
    started, version = deriver.draft["started"], deriver.version
    found = {
        "parameters": {name: parameter_fields(own) for name, own in version.parameters.items()},
        "provisions": {
            id: deriver.as_found(own) for id, own in version.provisions.items() if id in started["provisions"]
        },
    }
    stale = [
        (part, name, fields)
        for part, rules in found.items()
        for name, fields in rules.items()
        if (wording := started[part].get(name)) and wording != mark(fields) and wording in _released()
    ]
    if not stale or not (day := parse_day(started["date"])):
        return
    bundled = load_book(bundled_folder())
    then = Timeline(bundled).on(max(day, bundled.start))
    for part, name, fields in stale:
        if part == "parameters":
            is_unamended = name in then.parameters and parameter_fields(then.parameters[name]) == fields
        else:
            is_unamended = name in then.provisions and then.provisions[name].fields == version.provisions[name].fields
        if is_unamended:
            yield part, name, fields


def field_marks(fields: Mapping[str, Any], depth: int | None = None, path: str = "") -> dict[str, str]:
    """The mark of each field, down to the level at which an amendment replaces them."""
    marks = {}
    for key, value in fields.items():
        marks[path + key] = mark(value)
        if below := _levels_below(key, depth):
            marks |= field_marks(value, below - 1, f"{path}{key}.")
    return marks


@cache
def _released() -> dict[str, dict[str, str]]:
    wordings: dict[str, dict[str, str]] = json.loads((bundled_folder() / RELEASED).read_bytes())["wordings"]
    return wordings


def _laid_over(
    edited: Mapping[str, Any],
    corrected: Mapping[str, Any],
    released: Mapping[str, str],
    depth: int | None = None,
    path: str = "",
) -> tuple[Block, list[str]]:
    """The corrected wording with the author's edits, and the fields where an edit replaces a correction."""

    def is_as_released(fields: Mapping[str, Any], key: str) -> bool:
        return released.get(path + key) == (mark(fields[key]) if key in fields else None)

    merged, replaced = Block(), list[str]()
    # A formula that the author wrote keeps the meaning that it had.
    is_rewritten = depth == 0 and not is_as_released(edited, "formula")
    for key in {**edited, **corrected}:
        taken, below = edited, _levels_below(key, depth)
        if is_as_released(edited, key):
            taken = edited if is_rewritten and key in CHOICE_FIELDS else corrected
        elif below and key in edited and key in corrected:
            merged[key], inner = _laid_over(edited[key], corrected[key], released, below - 1, f"{path}{key}.")
            replaced += inner
            continue
        elif not is_as_released(corrected, key) and edited.get(key) != corrected.get(key):
            replaced.append(path + key)
        if key in taken:
            merged[key] = taken[key]
    vars(merged).update(getattr(edited, "__dict__", {}))
    return merged, replaced


def _levels_below(key: str, depth: int | None) -> int:
    return MERGE_DEPTH.get(key, 0) if depth is None else depth
