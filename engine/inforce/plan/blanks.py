"""Plans `given`, the test for whether a column has a value."""

from __future__ import annotations

import attrs

from inforce.plan.steps import FALSE, Apply, Column, Covered, LookUp, Missing, Split, Step


def has_value(step: Step) -> Step:
    """A default is no value of the column's own. A table that is absent, or does not cover the day, is an error."""
    match step:
        case Column():
            is_blank = Apply("condition", "is_missing", (attrs.evolve(step, takes_default=False),))
            listed = attrs.evolve(step, kind="condition", name="")
            return Apply("condition", "and", (listed, Apply("condition", "not", (is_blank,))))
        case LookUp():
            found: Step = LookUp("condition", has_value(step.value), step.keys)
            for key in step.keys.values():
                lost = Apply("condition", "is_missing", (key,))
                found = Apply("condition", "if", (lost, FALSE, found))
            return found
        case Split():
            listed_in_part, *columns = step.operands
            return Apply("condition", "if", (listed_in_part, *map(has_value, columns)))
        case Covered():
            inside, column, _ = step.operands
            return attrs.evolve(step, kind="condition", operands=(inside, has_value(column), Missing("condition")))
    assert isinstance(step, Missing)
    return attrs.evolve(step, kind="condition")
