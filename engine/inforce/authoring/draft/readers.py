"""Finds the provisions outside a draft that rest directly on a variable or a function which it changes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from inforce.diagnostics import InforceError
from inforce.formula.tree import Node, references
from inforce.rulebook.model import Amendment, Provision
from inforce.rulebook.source import Block
from inforce.rulebook.variables.analysis import Analysis


def readers_left_out(amendment: Amendment, draft: Block, before: Analysis) -> dict[str, list[str]]:
    """For each such provision, the changed names that it reads or gives another case of."""
    changed = set(_changed_names(amendment, before))
    inside = {*draft["started"]["provisions"], *(own["id"] for own in draft.get("provisions", ()))}
    outside = (own for own in before.version.provisions.values() if changed and own.id not in inside)
    return {str(own.id): names for own in outside if (names := sorted(changed.intersection(_names_in(own, before))))}


def _changed_names(amendment: Amendment, before: Analysis) -> Iterator[str]:
    for change in amendment.changes:
        old = before.version.provisions.get(change.target)
        removed = [path.split(".") for path in change.fields.get("remove", ())]
        if old and change.action == "repeal":
            yield from old.names
        for part in ("defines", "functions"):
            yield from (name for name, own in change.fields.get(part, {}).items() if own.keys() != {"description"})
            yield from (path[1] for path in removed if path[0] == part and path[1:] and path[2:] != ["description"])
            yield from old.fields.get(part, ()) if old and [part] in removed else ()


def _names_in(provision: Provision, analysis: Analysis) -> Iterator[str]:
    trees: list[Node | None] = []
    for name in [*(own.name for own in provision.definitions), *(own.guards for own in provision.checks)]:
        yield name
        # A variable that is at fault already is for check to report.
        with suppress(InforceError):
            variable = analysis.variable(name) if name in analysis.definitions else None
            for case in (own for own in (variable.cases if variable else ()) if own.provision is provision):
                trees += [case.when, case.formula]
            trees += [own.require for own in (variable.guards if variable else ()) if own.provision is provision]
    yield from (own.name for tree in trees if tree is not None for own, _ in references(tree))
    yield from (own.name for own in analysis.functions.borrowed_by(provision))
