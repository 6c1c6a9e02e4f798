"""What some work adds to a run's record, as plain values that can come from another process."""

from __future__ import annotations

import attrs

from inforce.diagnostics import Diagnostic
from inforce.rulebook.assumptions import Assumption
from inforce.settlement.calculation import Calculation
from inforce.tables.inputs import Input, Inputs


@attrs.frozen
class Footprint:
    assumed: frozenset[Assumption]
    used: frozenset[str]
    supplied: frozenset[str]
    warnings: tuple[Diagnostic, ...]
    # Positions in `every_input`.
    read: tuple[int, ...]

    @classmethod
    def of(cls, calculation: Calculation) -> Footprint:
        data = calculation.data
        return cls(
            frozenset(calculation.reliance.found),
            frozenset(calculation.used),
            frozenset(calculation.supplied),
            tuple(data.warnings),
            tuple(at for at, input in enumerate(every_input(data.inputs)) if input in data.read),
        )

    def beyond(self, before: Footprint) -> Footprint:
        return Footprint(
            self.assumed - before.assumed,
            self.used - before.used,
            self.supplied - before.supplied,
            self.warnings[len(before.warnings) :],
            tuple(sorted({*self.read} - {*before.read})),
        )

    def leave(self, calculation: Calculation) -> None:
        """As if this calculation had done the work."""
        data, inputs = calculation.data, every_input(calculation.data.inputs)
        calculation.reliance.found |= self.assumed
        calculation.used |= self.used
        calculation.supplied |= self.supplied
        data.warnings.update(dict.fromkeys(self.warnings))
        data.read.update(dict.fromkeys(inputs[at] for at in self.read))


def every_input(inputs: Inputs) -> list[Input]:
    return [input for own in inputs.by_name.values() for input in own]
