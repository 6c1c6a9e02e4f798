"""Gives a change its verdict: equivalent by a proof, different by a witness, or else undecided.

A verdict is on a whole variable, with all its cases, wherever they are written. A check is judged as a variable that
holds its condition, and a named function by the variables and checks that call it.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from functools import lru_cache, partial
from itertools import chain, islice

import attrs

from inforce.diagnostics import InforceError
from inforce.formula.functions import is_ordered
from inforce.formula.tree import FormulaError, Number
from inforce.proofs.equivalence import Proof, prove_equivalence
from inforce.proofs.premises import Answers, Premises, meaning_of
from inforce.review.diff.sides import Side
from inforce.review.diff.verdict import Search, Subject, Verdict, Witness
from inforce.review.diff.witness.search import find_witness
from inforce.review.diff.witness.trial import Compared, grounds, moved_to, with_check
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import closure
from inforce.rulebook.variables.variable import Variable

_UNDECIDED = Verdict()
# A witness is looked for in so many later versions, if the change's own days have none that is plain.
_LATER_VERSIONS = 2


def judge(subject: Subject, before: Side, after: Side, onward: Sequence[Side], reworded: bool = True) -> Verdict | None:
    """None where only one side has it, or where all that changed is its keys or its unit, which needs no showing."""
    if subject.kind == "function":
        return _of_function(subject.name, before, after, onward)
    name = subject.guards or subject.name
    if not all(name in side.analysis.declarations for side in (before, after)):
        return None
    if not reworded and not subject.guards and before.analysis.symbols[name] != after.analysis.symbols[name]:
        return None
    try:
        old, new = before.analysis, after.analysis
        if subject.kind == "check":
            if not all(subject.name in [own.id for _, own in side.checks.get(name, ())] for side in (old, new)):
                return None
            name, old, new = f"the check {subject.name}", with_check(old, subject), with_check(new, subject)
        if any(closure(side, [name]).faults for side in (old, new)):
            return _UNDECIDED
        return _verdict(Compared(name, before, after, old, new), onward)
    except (FormulaError, InforceError):
        return _UNDECIDED


def _verdict(compared: Compared, onward: Sequence[Side]) -> Verdict:
    name, shown, sides = compared.name, compared.after.witnesses, (compared.old, compared.new)
    old, new = (meaning_of(name, side) for side in sides)
    is_check = name not in compared.after.analysis.declarations
    lasting = [side for side in onward if is_check or meaning_of(name, side.analysis) == new]
    known = (shown or {}).get((name, old, new))
    # Other inputs may make two wordings that differ elsewhere agree here, though hardly if they read other tables.
    is_plain = known and len({frozenset(closure(side, [name]).tables) for side in sides}) > 1
    if not is_plain and (proof := _proof(compared, ())):
        proofs, day = _later_proofs(compared, proof, lasting)
        supposed = (text for own in proofs for text in (*own.provisos, *_further_provisos(compared, own, lasting)))
        provisos = tuple(dict.fromkeys(supposed))
        if not day:
            return Verdict(provisos)
        later = [side for side in lasting if side.version.span.first >= day]
        return Verdict(provisos, Search(partial(_witness, compared, later, on_own_days=False)), day)
    if shown is None:
        return Verdict(search=Search(partial(_witness, compared, lasting)))
    # The first pair to have the change gives the witness, so here the search cannot wait.
    if witness := known or _witness(compared, lasting):
        shown[name, old, new] = witness
        shown.setdefault((name, new, old), attrs.evolve(witness, before=witness.after, after=witness.before))
    return Verdict(search=Search(None, witness))


def _witness(compared: Compared, later: Sequence[Side], on_own_days: bool = True) -> Witness | None:
    """One that supposes nothing, if there is one on the change's own days or where what it reads next changes."""
    weaker = None
    try:
        for own in chain([compared] * on_own_days, islice(_carried_on(compared, later), _LATER_VERSIONS)):
            if (found := find_witness(own)) and not found.supposing:
                return found
            weaker = weaker or found
    except (FormulaError, InforceError):
        pass
    return weaker


def _carried_on(compared: Compared, later: Sequence[Side]) -> Iterator[Compared]:
    """The same two wordings in later versions, each time that something which either reads has changed."""
    seen = {(grounds(compared.old, compared.name), grounds(compared.new, compared.name))}
    for own in filter(None, (moved_to(compared, side) for side in later)):
        if (key := (grounds(own.old, own.name), grounds(own.new, own.name))) not in seen:
            seen.add(key)
            yield own


def _later_proofs(compared: Compared, proof: Proof, lasting: Sequence[Side]) -> tuple[list[Proof], date | None]:
    """The proofs that cover the later versions, and the first day for which there is none."""
    proofs, later = [proof], [side.analysis for side in lasting]
    if not later or _proof(compared, later) == proof:
        return proofs, None
    start = next(at for at in range(len(later)) if _proof(compared, later[: at + 1]) != proof)
    for side in lasting[start:]:
        moved = moved_to(compared, side)
        if not (own := moved and _proof(moved, ())):
            return proofs, side.version.span.first
        proofs += [own] * (own not in proofs)
    return proofs, None


def _proof(compared: Compared, later: Sequence[Analysis]) -> Proof | None:
    """Many pairs of versions have the same change, and share its proof."""
    name, sides = compared.name, (compared.old, compared.new)
    timelines = list(dict.fromkeys([compared.before.analyses, compared.after.analyses]))
    premises = Premises(sides, timelines, later)
    known = _proofs(tuple((grounds(side, name), repr(side.timeline.scenario)) for side in sides))
    for answers, proof in known:
        if premises.agree(answers):
            return proof
    proof = prove_equivalence(sides[0].variable(name), sides[1].variable(name), premises)
    known.append((premises.answers, proof))
    return proof


@lru_cache(maxsize=1024)
def _proofs(_: Hashable) -> list[tuple[Answers, Proof | None]]:
    return []


def _further_provisos(compared: Compared, proof: Proof, lasting: Sequence[Side]) -> Iterator[str]:
    name, old, new = compared.name, compared.old, compared.new
    if old.declarations[name].output != new.declarations[name].output:
        yield "it does not matter whether, or as what, it is settled"
    readers = [new, *(side.analysis for side in lasting)]
    if not proof.as_empty and any(_tells_empty_from_zero(name, side) for side in readers):
        yield "no formula that reads it tells a zero from an absent row"


def _tells_empty_from_zero(name: str, analysis: Analysis) -> bool:
    """Whether anything that reads it divides, goes through rows in order, or has cases (law 2)."""

    def tells(variable: Variable) -> bool:
        trees = [*variable.formulas(), *(guard.require for guard in variable.guards)]
        nodes = (node for tree in trees for node in tree.walk())
        return any(case.when is not None for case in variable.cases) or any(
            is_ordered(node) or (node.label == "/" and not isinstance(node.children[-1], Number))
            for node in nodes
            if node.children
        )

    found = ((other, closure(analysis, [other])) for other in analysis.declarations if other != name)
    return any(name in own.variables and (own.faults or tells(analysis.variable(other))) for other, own in found)


def _of_function(name: str, before: Side, after: Side, onward: Sequence[Side]) -> Verdict | None:
    if not all(name in side.analysis.functions.by_name for side in (before, after)):
        return None
    old, new = (_callers(name, side.analysis) for side in (before, after))
    # A caller that is otherwise unchanged shows the function's own effect.
    callers = sorted((own for own in new if own in old), key=lambda own: old[own] != new[own])
    verdicts = [judge(subject, before, after, onward) or _UNDECIDED for subject in callers]
    if not verdicts:
        return None
    if doubts := [own for own in verdicts if not own.is_proved]:
        lapses = [own.lapses for own in doubts]
        day = min(filter(None, lapses)) if all(lapses) else None
        return Verdict(None, Search(partial(_first_witness, doubts)), day)
    provisos = [proviso for verdict in verdicts for proviso in verdict.provisos or ()]
    others = (_callers(name, side.analysis).items() - new.items() for side in onward)
    if old != new or any(others):
        provisos.append("it is called only as it is on both sides")
    return Verdict(tuple(dict.fromkeys(provisos)))


def _first_witness(verdicts: Sequence[Verdict]) -> Witness | None:
    return next(filter(None, (own.witness for own in verdicts)), None)


def _callers(function: str, analysis: Analysis) -> dict[Subject, tuple[str | None, ...]]:
    """Each with the texts that it is written in."""
    texts: dict[Subject, tuple[str | None, ...]] = {}
    for name, pairs in analysis.definitions.items():
        parts = ((own.when, own.formula, own.declaration.for_each if own.declaration else None) for _, own in pairs)
        texts[Subject("variable", str(name))] = tuple(text for part in parts for text in part)
    for name, checks in analysis.checks.items():
        texts |= {Subject("check", str(own.id), str(name)): (own.require, own.for_each) for _, own in checks}
    return {own: it for own, it in texts.items() if function in [f.name for f in analysis.functions.called_in(it)]}
