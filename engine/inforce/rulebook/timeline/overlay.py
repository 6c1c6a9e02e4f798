"""Applies the amendments in force on one day to the baseline, giving the consolidated provisions and parameters.

The changes are grouped by target, keeping a provision's wording, its section number and a parameter's value apart, so
that renumbering never conflicts with rewording. `conflicts.order_changes` orders each group, and the changes are
applied one by one: an amend removes and merges YAML fields, and the provision is then rebuilt from them. The caller
decides which changes are in force (see `schedule`). Nothing is modified in place, and conflicts are returned, not
raised, so they stop only the days on which they hold.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import attrs

from inforce.diagnostics import Diagnostic, suggestion
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.provisions import CHOICE_FIELDS, PROVISION_FIELDS, build_provision
from inforce.rulebook.model import Change, Provision
from inforce.rulebook.source import Block
from inforce.rulebook.timeline.conflicts import order_changes
from inforce.rulebook.timeline.table_changes import amended_table
from inforce.rulebook.vocabulary import Parameter, Table, Vocabulary

# How many levels of each field an amend merges. Below that, and in other fields, it replaces.
MERGE_DEPTH = {"defines": 2, "functions": 2, "checks": 1, "sources": 1}


@attrs.frozen
class Overlaid:
    provisions: Mapping[str, Provision]
    parameters: Mapping[str, Parameter]
    conflicts: tuple[Diagnostic, ...]
    # The changes to each provision's wording, section number or parameter, in the order applied.
    chains: tuple[Sequence[Change], ...]
    # Those that are written in the rules.
    tables: Mapping[str, Table]


def overlay(
    baseline: Mapping[str, Provision], vocabulary: Vocabulary, starts: Mapping[Change, date], known: date
) -> Overlaid:
    """`starts` holds the changes in force, each amendment's in written order, with the day each began.

    The manifest's dated values are taken up to the day `known`.
    """
    tracks: dict[tuple[str, str], list[Change]] = defaultdict(list)
    for change in sorted(starts, key=starts.__getitem__):
        # A provision's label changes apart from its wording, and a parameter apart from both.
        track: str = change.action if change.action in ("renumber", "set", "table") else ""
        tracks[track, change.target].append(change)
    provisions, parameters, faults = dict(baseline), dict(vocabulary.parameters), Faults()
    tables = {name: table for name, table in vocabulary.tables.items() if table.written}
    repealed: dict[str, date] = {}
    chains: list[list[Change]] = []
    for (track, target), changes in sorted(tracks.items()):
        if track == "table":
            tables[target], chain = amended_table(tables[target], changes, starts, faults)
            chains.append(chain)
            continue
        chains.append(order_changes(changes, starts, bool(track) or target in baseline, faults))
        for change in chains[-1]:
            if track == "set":
                value, assumed = change.fields["value"], change.fields.get("assumed", "")
                old = parameters[target]
                description = change.fields.get("description", old.description)
                parameters[target] = attrs.evolve(
                    old, value=value, assumed=assumed, description=description, origin=change.amendment
                )
            elif change.action == "repeal":
                provisions.pop(target, None)
                repealed[target] = starts[change]
            # A label given to a provision that was since repealed does not pass to a new one with its id.
            elif track != "renumber" or starts[change] >= repealed.get(target, date.min):
                with faults.gathering():
                    if change.action == "insert":
                        provisions[target] = build_provision(change.target, change.fields, [change])
                    elif target in provisions:
                        provisions[target] = _amended(provisions[target], change)
    for name, declared in vocabulary.parameters.items():
        # The latest start wins, as between two amendments. On the same day, the amendment does.
        latest_set = max((starts[change] for change in tracks.get(("set", name), ())), default=date.min)
        for value in (value for day, value in declared.dated if latest_set < day <= known):
            parameters[name] = attrs.evolve(declared, value=value)
    in_order = sorted(provisions.values(), key=lambda provision: provision.order)
    return Overlaid(
        {provision.id: provision for provision in in_order}, parameters, tuple(faults), tuple(chains), tables
    )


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
