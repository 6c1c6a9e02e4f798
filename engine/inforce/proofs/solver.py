"""Runs z3 with a limit on its work, and steers counter-examples to small, readable values.

An answer must be the same each time. So no clock limits the work, each question gets a context of its own, in which
nothing was solved before, and each value in turn takes the first simple choice that still satisfies the claims.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from threading import RLock
from typing import Any

import z3

# All terms share z3's one context, which is not thread-safe. Hold this while any of them is alive.
Z3_LOCK = RLock()
# z3's own count of work, so that an answer does not depend on the machine's speed.
EFFORT = 2_000_000
_EFFORT_PER_WISH = 200_000
# A context is dear to make, and the proofs of one redline ask the same small questions again and again.
_ANSWERED: dict[int, tuple[Any, Any]] = {}
_MOST_ANSWERS = 4096
_ROUND = (40, 20, 50, 10, 100, -20, -100)
_PLAIN: dict[str, Sequence[int | bool]] = {
    "number": (1, 2, 3, -1, -2, 0, 5, -5, 10, -10),
    "condition": (True, False),
    # The ids that the formulas name are numbered from -1 down. Any other number is some other id.
    "text": (1, 2, 3, *range(-1, -20, -1)),
}


def find_model(claims: Sequence[Any], wishes: Iterable[Sequence[Any]] = ()) -> Any:
    """A model that grants the first that it can of each list of wishes. False if none exists; None if unsure."""
    claim = z3.And(*claims)
    if z3.is_false(z3.simplify(claim)):
        return False
    if wishes:
        return _solved(claim, wishes)
    # z3 gives equal terms one id, for as long as one of them is kept.
    if claim.get_id() not in _ANSWERED:
        if len(_ANSWERED) >= _MOST_ANSWERS:
            _ANSWERED.clear()
        _ANSWERED[claim.get_id()] = claim, _solved(claim, ())
    return _ANSWERED[claim.get_id()][1]


def _solved(claim: Any, wishes: Iterable[Sequence[Any]]) -> Any:
    context = z3.Context()
    solver = z3.Solver(ctx=context)
    # Left to itself, z3 swallows Ctrl-C and answers "unknown".
    solver.set(rlimit=EFFORT, ctrl_c=False)
    solver.add(claim.translate(context))
    answer = solver.check()
    if answer != z3.sat:
        return False if answer == z3.unsat else None
    model = solver.model()
    solver.set(rlimit=_EFFORT_PER_WISH)
    for alternatives in wishes:
        for wish in (own.translate(context) for own in alternatives):
            if solver.check(wish) == z3.sat:
                model = solver.model()
                solver.add(wish)
                break
    return model.translate(claim.ctx)


def plain_choices(value: Any, kind: str, turn: int | None = None) -> list[Any]:
    """With a `turn`, a number is first offered round values, and each turn starts from another."""
    choices = [value == choice for choice in _PLAIN.get(kind, ())]
    if kind != "number":
        return choices
    start = (turn or 0) % 4
    sizable = [] if turn is None else [value == own for own in (*_ROUND[start:], *_ROUND[:start])]
    return [*sizable, *choices, z3.IsInt(value), z3.IsInt(value * 100)]
