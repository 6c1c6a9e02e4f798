"""Picks one example out of the many that show a claim.

Which one z3 finds depends on what it has solved before, and a redline should read the same each time. So each value in
turn takes the first plain choice that still fits.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import z3

from inforce.rulebook.logic import Logic

# In z3's own count of work. A choice that is hard to decide is passed over.
_EFFORT = 200_000
_CHOICES: dict[str, Sequence[int | bool]] = {
    "number": (1, 2, 3, -1, -2, 0, 5, -5, 10, -10),
    "condition": (True, False),
    # Logic numbers the ids that the formulas name from -1 down. Any other number is some other id.
    "text": (1, 2, 3, *range(-1, -20, -1)),
}


def plainest_example(logic: Logic, claim: Any, parameters: Collection[str]) -> Any:
    """A model of the claim, or None. Parameters keep the values that `logic` prefers for them."""
    model = logic.solve(claim)
    if not isinstance(model, z3.ModelRef):
        return None
    solver = z3.Solver()
    solver.set(rlimit=_EFFORT)
    pins = [value == model.eval(value, True) for name, (value, _) in logic.shown.items() if name in parameters]
    solver.add(claim, *logic.facts, *pins)
    for value, shape in (own for name, own in logic.shown.items() if name not in parameters):
        for choice in _CHOICES.get(shape.kind, ()):
            if solver.check(pin := value == choice) == z3.sat:
                pins.append(pin)
                solver.add(pin)
                break
    plainer = logic.solve(z3.And(claim, *pins))
    return plainer if isinstance(plainer, z3.ModelRef) else model
