"""The messages that the driver and the workers of a cluster exchange, and how they are serialized."""

from __future__ import annotations

import io
import pickle
from collections.abc import Hashable, Mapping
from typing import Any

import attrs
import polars as pl

from inforce.calendar import Span
from inforce.diagnostics import Diagnostic, InforceError, Place
from inforce.execute.scope import Tabulated
from inforce.files.stamps import Stamp
from inforce.plan.jobs import Job
from inforce.plan.steps import Read
from inforce.rulebook.assumptions import Assumption
from inforce.rulebook.source import Scalar, Source
from inforce.rulebook.timeline.scenario import Scenario
from inforce.runs.calculation import Calculation
from inforce.tables.data_folder import Inputs
from inforce.tables.input import Input


@attrs.frozen
class SideEffects:
    """What a job adds to the run's record besides its result: assumptions, variables used, warnings and files read."""

    assumed: frozenset[Assumption]
    used: frozenset[str]
    supplied: frozenset[str]
    warnings: tuple[Diagnostic, ...]
    # Positions in `every_input`.
    read: tuple[int, ...]

    @classmethod
    def of(cls, calculation: Calculation) -> SideEffects:
        data = calculation.data
        return cls(
            frozenset(calculation.reliance.found),
            frozenset(calculation.used),
            frozenset(calculation.supplied),
            tuple(data.warnings),
            tuple(at for at, input in enumerate(every_input(data.inputs)) if input in data.read),
        )

    def since(self, before: SideEffects) -> SideEffects:
        """What has been added since an earlier snapshot."""
        return SideEffects(
            self.assumed - before.assumed,
            self.used - before.used,
            self.supplied - before.supplied,
            self.warnings[len(before.warnings) :],
            tuple(sorted({*self.read} - {*before.read})),
        )

    def apply_to(self, calculation: Calculation) -> None:
        """Records these effects in a calculation, as if it had done the work itself."""
        data, inputs = calculation.data, every_input(calculation.data.inputs)
        calculation.reliance.found |= self.assumed
        calculation.used |= self.used
        calculation.supplied |= self.supplied
        data.warnings.update(dict.fromkeys(self.warnings))
        data.read.update(dict.fromkeys(inputs[at] for at in self.read))


def every_input(inputs: Inputs) -> list[Input]:
    return [input for own in inputs.by_name.values() for input in own]


@attrs.frozen
class RunSetup:
    """What every task of a run needs: the rule files, the scenarios and the list of inputs."""

    files: tuple[Source, ...]
    location: str
    # One for each side.
    scenarios: tuple[Scenario, ...]
    days: Span | None
    inputs: Inputs
    stamps: tuple[Stamp, ...]
    # Where messages place each table, which depends on the folder that the run started in.
    places: Mapping[str, Place | None]


@attrs.frozen
class JobResult:
    """The result or error of one job, or of checking one side's input tables."""

    effects: SideEffects
    # None for a check that passed.
    result: pl.DataFrame | InforceError | RecursionError | None


@attrs.define
class PeriodResult:
    """Everything that a worker sends back for one period."""

    # The SHA-256 of each input whose size or time is not the one sent, by position. None if it cannot be read.
    suspect_files: dict[int, str | None]
    # By side and job. The job is None for the check of a side's input tables.
    done: dict[tuple[int, Job | None], JobResult] = attrs.field(factory=dict)
    # What carried jobs will need, by side: functions by address with what they assumed, and each table's gaps.
    prepared: dict[tuple[int, Hashable], tuple[Tabulated, frozenset[Assumption]]] = attrs.field(factory=dict)
    gaps: dict[tuple[int, Read], tuple[Diagnostic, ...]] = attrs.field(factory=dict)
    # The first spelling met of each id, by dimension.
    spellings: dict[str, dict[str, str]] = attrs.field(factory=dict)


class _PlainTextPickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # A Scalar refers to its rule file, which would be pickled with it.
        return (str, (str(value),)) if isinstance(value, Scalar) else NotImplemented


def serialize(value: object) -> bytes:
    """Bytes, so that Dask neither looks inside nor unpacks them before the versions are compared."""
    buffer = io.BytesIO()
    _PlainTextPickler(buffer).dump(value)
    return buffer.getvalue()
