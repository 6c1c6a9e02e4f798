"""Runs z3 with a limit on its work, and steers counter-examples to small, readable values.

Which model z3 finds depends on what it has solved before, and a message should read the same each time. So each value
in turn takes the first simple choice that still satisfies the claims.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from threading import RLock
from typing import Any

import z3

# All terms share z3's one context, which is not thread-safe. Hold this while any of them is alive.
Z3_LOCK = RLock()
# z3's own count of work, so that an answer does not depend on the machine's speed. The clock is only a backstop.
EFFORT, TIMEOUT_MS = 2_000_000, 5_000
_EFFORT_PER_WISH = 200_000
_PLAIN: dict[str, Sequence[int | bool]] = {
    "number": (1, 2, 3, -1, -2, 0, 5, -5, 10, -10),
    "condition": (True, False),
    # The ids that the formulas name are numbered from -1 down. Any other number is some other id.
    "text": (1, 2, 3, *range(-1, -20, -1)),
}


def find_model(claims: Sequence[Any], wishes: Iterable[Sequence[Any]] = ()) -> Any:
    """A model that grants the first that it can of each list of wishes. False if none exists; None if unsure."""
    solver = z3.Solver()
    # Left to itself, z3 swallows Ctrl-C and answers "unknown".
    solver.set(rlimit=EFFORT, timeout=TIMEOUT_MS, ctrl_c=False)
    solver.add(*claims)
    answer = solver.check()
    if answer != z3.sat:
        return False if answer == z3.unsat else None
    model = solver.model()
    solver.set(rlimit=_EFFORT_PER_WISH)
    for alternatives in wishes:
        for wish in alternatives:
            if solver.check(wish) == z3.sat:
                model = solver.model()
                solver.add(wish)
                break
    return model


def plain_choices(value: Any, kind: str) -> list[Any]:
    choices = [value == choice for choice in _PLAIN.get(kind, ())]
    return [*choices, z3.IsInt(value)] if kind == "number" else choices
