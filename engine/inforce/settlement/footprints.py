"""What some work adds to a run's record, as plain values that can come from another process."""

from __future__ import annotations

from datetime import date

import attrs

from inforce.calendar import Span
from inforce.diagnostics import Diagnostic
from inforce.settlement.evaluator import Evaluator
from inforce.settlement.scope import Context
from inforce.tables.inputs import Input, Inputs

# The first day of a version, the time that a formula is per, the days worked out, and a name.
Use = tuple[date, str | None, Span, str]


@attrs.frozen
class Footprint:
    used: frozenset[Use]
    supplied: frozenset[str]
    warnings: tuple[Diagnostic, ...]
    # Positions in `every_input`.
    read: tuple[int, ...]

    @classmethod
    def of(cls, evaluator: Evaluator) -> Footprint:
        data = evaluator.data
        return cls(
            frozenset(
                (context.analysis.version.span.first, context.grain, context.span, name)
                for context, names in evaluator.used.items()
                for name in names
            ),
            frozenset(evaluator.supplied),
            tuple(data.warnings),
            tuple(at for at, input in enumerate(every_input(data.inputs)) if input in data.read),
        )

    def beyond(self, before: Footprint) -> Footprint:
        return Footprint(
            self.used - before.used,
            self.supplied - before.supplied,
            self.warnings[len(before.warnings) :],
            tuple(sorted({*self.read} - {*before.read})),
        )

    def leave(self, evaluator: Evaluator) -> None:
        """As if this evaluator had done the work."""
        data, inputs = evaluator.data, every_input(evaluator.data.inputs)
        for first, grain, span, name in self.used:
            evaluator.use(name, Context(evaluator.analyses.on(first), grain, span))
        evaluator.supplied |= self.supplied
        data.warnings.update(dict.fromkeys(self.warnings))
        data.read.update(dict.fromkeys(inputs[at] for at in self.read))


def every_input(inputs: Inputs) -> list[Input]:
    return [input for own in inputs.by_name.values() for input in own]
