"""Upgrades a draft in progress, so that it still shows the same edits against the upgraded rules."""

from __future__ import annotations

import attrs

from inforce.authoring.draft.changes import Deriver, mark, provision_fields, written_out
from inforce.authoring.draft.draft import deriver_for, heading_of, parse_draft
from inforce.authoring.format_differences import entries, formulas_in
from inforce.authoring.upgrade.meanings import differences, missing_spellings
from inforce.authoring.upgrade.patches import Patches
from inforce.diagnostics import Place, refusal
from inforce.rulebook.load.provisions import CHOICE_FIELDS, build_amendment
from inforce.rulebook.model import Book
from inforce.rulebook.source import Block, Source
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analysis
from inforce.tables.checks.long_rows import unspread_units


def upgraded_draft(file: Source, old: Book, new: Book) -> Source:
    """Refuses a draft that has faults, or that would not mean the same."""
    draft, patches = parse_draft(file), Patches()
    deriver = _deriver(draft, old)
    edited = _rules_with_edits(deriver)
    timeline = Timeline(_without(new, draft["id"]), deriver.timeline.scenario)
    rules = Analysis(timeline, timeline.on(deriver.day))
    started, upgraded = draft["started"]["provisions"], {}
    for id, provision in deriver.version.provisions.items():
        if started.get(id) == mark(deriver.as_found(provision)):
            upgraded[id] = written_out(rules, rules.version.provisions[id], 2)
            patches.set(started, id, mark(upgraded[id]))
    for fields in draft.get("provisions", ()):
        # The amendment leaves alone a provision that is unedited, and that the rules no longer have as it is here.
        if fields["id"] not in upgraded and started.get(fields["id"]) == mark(provision_fields(fields)):
            continue
        if deriver.draft["started"]["provisions"].get(fields["id"]) != started.get(fields["id"]):
            raise refusal("format", f"{fields['id']} was corrected after the draft was started", fields["id"].place)
        formulas = formulas_in(edited, edited.version.provisions[fields["id"]])
        in_force = dict(entries(upgraded.get(fields["id"], {})))
        for slot, entry in entries(fields):
            if not (key := next((key for key in ("formula", "require") if key in entry), None)):
                continue
            if slot not in formulas:
                raise refusal("schema", f"{slot[1]} has a fault", entry[key].place)
            same = in_force[slot] if in_force.get(slot, {}).get(key) == entry[key] else {}
            choices = {field: same[field] for field in CHOICE_FIELDS if field in same and field not in entry}
            for field, value in (choices | differences(edited, formulas[slot], Block(entry | choices), 2)).items():
                patches.set(entry, field, value)
    patches.set(draft, "format", "2")
    result = patches.applied(file)
    again = _rules_with_edits(_deriver(parse_draft(result), new))
    if any(missing_spellings(edited, again.timeline.book, again.version)) or unspread_units(draft, new):
        raise refusal("format", "format 2 would read it differently", Place(file.shown))
    return result


def _without(book: Book, id: str) -> Book:
    return attrs.evolve(book, amendments={other: own for other, own in book.amendments.items() if other != id})


def _deriver(draft: Block, book: Book) -> Deriver:
    return deriver_for(draft, heading_of(draft), _without(book, draft["id"]))


def _rules_with_edits(deriver: Deriver) -> Analysis:
    """The rules of the draft's first day, with its edits."""
    amendment = build_amendment(Block(heading_of(deriver.draft), changes=deriver.changes()))
    after = deriver.timeline.with_amendment(amendment, deriver.day)
    return Analysis(after, after.on(deriver.day))
