"""Finds conflicts between amendments, and orders the changes to one provision or parameter.

Each change names in `based_on` the wording that it was drafted against, or accepts any. Starting from the baseline,
`order_changes` repeatedly takes the earliest change that fits the current wording; on the same day, one that names the
wording goes before one that accepts any. Two that tie are a conflict, unless both are repeals. So is a change whose
named wording is never reached, unless a repeal of any wording, on that day or later, makes it moot. Only dates and
`based_on` are compared, never text. The caller passes the changes in force for one target, each amendment's in written
order.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date

from inforce.diagnostics import Diagnostic
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.model import ANY_WORDING, BASELINE, Change


def order_changes(changes: list[Change], starts: Mapping[Change, date], exists: bool, faults: Faults) -> list[Change]:
    """Orders the changes to one thing so that each meets the wording it was drafted against."""
    pending, chain = list(changes), list[Change]()

    def rank(change: Change) -> tuple[date, bool]:
        return starts[change], ANY_WORDING in change.based_on

    while True:
        firsts = {change.amendment: change for change in reversed(pending) if _fits(change, chain, exists)}
        # The id orders only the report of a tie, never the outcome.
        ready = sorted(firsts.values(), key=lambda change: (rank(change), change.amendment))
        if not ready:
            break
        for tied in (other for other in ready[1:] if rank(other) == rank(ready[0])):
            pending.remove(tied)
            if {ready[0].action, tied.action} != {"repeal"}:
                faults.append(_conflict(tied, ready[0], f"both change {tied.target} from the same day"))
        pending.remove(ready[0])
        chain.append(ready[0])
        exists = ready[0].action != "repeal"
    swept = chain and chain[-1].action == "repeal" and ANY_WORDING in chain[-1].based_on
    for change in pending:
        if ANY_WORDING not in change.based_on and not (swept and starts[change] <= starts[chain[-1]]):
            faults.append(_explain_unapplied(change, chain))
    return chain


def _fits(change: Change, chain: Sequence[Change], exists: bool) -> bool:
    if change.action == "insert":
        return not exists
    wording = chain[-1].wording if chain else BASELINE
    return exists and (ANY_WORDING in change.based_on or wording in change.based_on)


def _explain_unapplied(change: Change, chain: Sequence[Change]) -> Diagnostic:
    wordings = [BASELINE, *(earlier.wording for earlier in chain)]
    overtaken = [later for wording, later in zip(wordings, chain, strict=False) if wording in change.based_on]
    if change.action == "insert" and chain:
        return _conflict(change, chain[0], f"both insert {change.target}")
    if change.action == "insert":
        message = f"{change.amendment} inserts {change.target}, which the baseline already has"
        return Diagnostic("conflict", message, change.place, "Choose another id, or amend the provision.")
    if overtaken:
        return _conflict(change, overtaken[-1], f"both change {change.target} from the same wording")
    message = (
        f"{change.amendment} changes {change.target} as worded by {' or '.join(change.based_on)}, "
        "and that wording is not in force"
    )
    hint = "Start the change when that wording does, or redraft it against the wording in force."
    return Diagnostic("conflict", message, change.place, hint)


def _conflict(change: Change, other: Change, what: str) -> Diagnostic:
    hint = f"Redraft one to build on the other and say so (based_on: {other.wording}), or end or supersede one."
    message = f"{other.amendment} and {change.amendment} {what}"
    return Diagnostic("conflict", message, change.place, hint, related=((str(other.amendment), other.place),))
