"""Asks z3 for a model, with a bound on its work, and steers it to numbers that are easy to follow."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import z3

# z3's own count of work, so that an answer does not depend on the machine's speed. The clock is only a backstop.
EFFORT, TIMEOUT_MS = 2_000_000, 5_000


def find_model(claims: Sequence[Any], wishes: Iterable[list[Any]] = ()) -> Any:
    """A model that also grants the first of the wishes that it can. False if none exists; None if unsure."""
    solver = z3.Solver()
    solver.set(rlimit=EFFORT, timeout=TIMEOUT_MS)
    solver.add(*claims)
    answer = solver.check()
    if answer != z3.sat:
        return False if answer == z3.unsat else None
    model = solver.model()
    for wish in wishes:
        solver.push()
        solver.add(*wish)
        if solver.check() == z3.sat:
            return solver.model()
        solver.pop()
    return model


def easy_numbers(numbers: Sequence[Any], preferences: Sequence[Any]) -> Iterator[list[Any]]:
    """What makes an example easy to follow, most wanted first."""
    fixed = {wish.arg(side).get_id() for wish in preferences for side in (0, 1)}
    free = [number for number in numbers if number.get_id() not in fixed]
    for choices in ((1, 2, 3, -1, -2, -5, -10), (0, 1, 2, 3, 5, 10, -1, -2, -5, -10)):
        yield [*preferences, *(z3.Or([number == choice for choice in choices]) for number in free)]
    yield [*preferences, *(z3.IsInt(number) for number in free)]
    yield [z3.Or([number == choice for choice in range(-5, 6)]) for number in numbers]
