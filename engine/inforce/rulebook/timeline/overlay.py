"""Applies the amendments in force on one day to the baseline, giving the consolidated provisions and parameters.

The changes are grouped by target, keeping a provision's wording, its section number and a parameter's value apart, so
that renumbering never conflicts with rewording. `conflicts.order_changes` orders each group, and the changes are
applied one by one: an amend removes and merges YAML fields, and the provision is then rebuilt from them. The caller
decides which changes are in force (see `schedule`). Nothing is modified in place, and conflicts are returned, not
raised, so they stop only the days on which they hold.

Neighbouring versions differ in few changes. So each overlay starts from the last one made, and works out again only
the targets whose changes differ. Each wording of a provision is built once, and is the same object in every version.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from functools import partial
from operator import attrgetter
from typing import Any

import attrs

from inforce.diagnostics import Diagnostic, suggestion
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.provisions import CHOICE_FIELDS, PROVISION_FIELDS, build_provision
from inforce.rulebook.model import Book, Change, Provision
from inforce.rulebook.source import Block
from inforce.rulebook.timeline.conflicts import order_changes
from inforce.rulebook.timeline.table_changes import amended_table
from inforce.rulebook.vocabulary import Parameter, Table, Vocabulary

# How many levels of each field an amend merges. Below that, and in other fields, it replaces.
MERGE_DEPTH = {"defines": 2, "functions": 2, "checks": 1, "sources": 1}
# A provision's label changes apart from its wording, and a parameter or a table apart from both.
_TRACKS = ("", "renumber", "set", "table")


@attrs.frozen
class Overlaid:
    provisions: Mapping[str, Provision]
    parameters: Mapping[str, Parameter]
    # Those that are written in the rules.
    tables: Mapping[str, Table]
    starts: Mapping[Change, date] = attrs.field(factory=dict)
    # By track and target: the changes in the order applied, and any faults.
    applied: Mapping[tuple[str, str], Sequence[Change]] = attrs.field(factory=dict)
    faults: Mapping[tuple[str, str], Sequence[Diagnostic]] = attrs.field(factory=dict)

    @property
    def conflicts(self) -> tuple[Diagnostic, ...]:
        return tuple(fault for key in sorted(self.faults) for fault in self.faults[key])

    @property
    def chains(self) -> tuple[Sequence[Change], ...]:
        """The changes to each provision's wording, section number or parameter, in the order applied."""
        return tuple(self.applied[key] for key in sorted(self.applied))


def track_of(change: Change) -> tuple[str, str]:
    """What it changes. A provision's label changes apart from its wording, and a parameter apart from both."""
    return change.action if change.action in _TRACKS else "", change.target


class Overlays:
    def __init__(self, book: Book, vocabulary: Vocabulary) -> None:
        self.book, self.vocabulary = book, vocabulary
        tables = {name: table for name, table in vocabulary.tables.items() if table.written}
        self._dated = {name for name, own in vocabulary.parameters.items() if own.dated}
        self._last = Overlaid(_in_order(book.baseline.values()), vocabulary.parameters, tables)

    def overlay(self, starts: Mapping[Change, date], known: date) -> Overlaid:
        """`starts` holds the changes in force, each amendment's in written order, with the day each began.

        The manifest's dated values are taken up to the day `known`.
        """
        last = self._last
        targets = self._dated | {change.target for change, _ in starts.items() ^ last.starts.items()}
        tracks: dict[tuple[str, str], list[Change]] = defaultdict(list)
        for change in sorted([own for own in starts if own.target in targets], key=starts.__getitem__):
            tracks[track_of(change)].append(change)
        provisions, parameters, tables = dict(last.provisions), dict(last.parameters), dict(last.tables)
        applied, found, is_moved = dict(last.applied), dict(last.faults), False
        for target in targets:
            chains, faults = dict[str, Sequence[Change]](), {track: Faults() for track in _TRACKS}
            for track in _TRACKS[:3]:
                exists = bool(track) or target in self.book.baseline
                chains[track] = order_changes(tracks.get((track, target), []), starts, exists, faults[track])
            old, new = provisions.get(target), self._provision(target, chains, starts, faults)
            is_moved |= bool(new and not (old and old.id is new.id and old.section == new.section))
            if new:
                provisions[target] = new
            elif old:
                del provisions[target]
            if target in parameters:
                latest = max((starts[change] for change in tracks.get(("set", target), ())), default=date.min)
                parameters[target] = _parameter(self.vocabulary.parameters[target], chains["set"], latest, known)
            if target in tables:
                tables[target] = self.vocabulary.tables[target]
            if changes := tracks.get(("table", target)):
                tables[target], chains["table"] = amended_table(tables[target], changes, starts, faults["table"])
            for track in _TRACKS:
                applied.pop((track, target), None)
                found.pop((track, target), None)
                if (track, target) in tracks:
                    applied[track, target] = chains[track]
                if faults[track]:
                    found[track, target] = faults[track]
        in_order = _in_order(provisions.values()) if is_moved else provisions
        self._last = made = Overlaid(in_order, parameters, tables, dict(starts), applied, found)
        return made

    def _provision(
        self, id: str, chains: Mapping[str, Sequence[Change]], starts: Mapping[Change, date], faults: dict[str, Faults]
    ) -> Provision | None:
        provision, repealed = self.book.baseline.get(id), date.min
        for track in _TRACKS[:2]:
            for change in chains[track]:
                if change.action == "repeal":
                    provision, repealed = None, starts[change]
                # A label given to a provision that was since repealed does not pass to a new one with its id.
                elif track != "renumber" or starts[change] >= repealed:
                    with faults[track].gathering():
                        provision = self.book.memo.once((provision, change), partial(_changed, provision, change))
        return provision


def _in_order(provisions: Collection[Provision]) -> dict[str, Provision]:
    return {provision.id: provision for provision in sorted(provisions, key=attrgetter("order"))}


def _parameter(declared: Parameter, chain: Sequence[Change], latest_set: date, known: date) -> Parameter:
    # The latest start wins, as between two amendments. On the same day, the amendment does.
    if dated := [value for day, value in declared.dated if latest_set < day <= known]:
        return attrs.evolve(declared, value=dated[-1])
    parameter = declared
    for change in chain:
        value, assumed = change.fields["value"], change.fields.get("assumed", "")
        description = change.fields.get("description", parameter.description)
        parameter = attrs.evolve(
            parameter, value=value, assumed=assumed, description=description, origin=change.amendment
        )
    return parameter


def _changed(provision: Provision | None, change: Change) -> Provision | None:
    if change.action == "insert":
        return build_provision(change.target, change.fields, [change])
    return provision and _amended(provision, change)


def _amended(provision: Provision, change: Change) -> Provision:
    fields = Block(provision.fields)
    faults = Faults()
    for path in change.fields.get("remove", ()):
        *parents, last = path.split(".", 2 if path.startswith(("defines.", "functions.")) else 1)
        block = fields
        for step in parents:
            inner = block.get(step)
            block[step] = Block(inner if isinstance(inner, dict) else {})
            block = block[step]
        if last in block and path not in ("id", "insert", "section", "title"):
            del block[last]
        else:
            faults.add("unknown-name", f"{provision.id} has no '{path}' to remove", path, suggestion(last, block))
    faults.raise_any()
    for key in PROVISION_FIELDS:
        if key in change.fields:
            fields[key] = _merged(fields.get(key, {}), change.fields[key], MERGE_DEPTH.get(key, 0))
    for name, own in fields.get("defines", {}).items():
        # Removing a formula also removes its options, such as `repeats`.
        if "formula" not in own and f"defines.{name}.formula" in change.fields.get("remove", ()):
            kept = Block({key: value for key, value in own.items() if key not in CHOICE_FIELDS})
            fields["defines"] = Block({**fields["defines"], name: kept})
    return build_provision(provision.id, fields, [*provision.history, change])


def _merged(old: Mapping[str, Any], new: Any, depth: int) -> Any:
    if not depth:
        return new
    return Block({**old, **{key: _merged(old.get(key, {}), value, depth - 1) for key, value in new.items()}})
