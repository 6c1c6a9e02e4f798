"""Collects errors in rule files so that all are reported together, and parses date, number and unit fields."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from fractions import Fraction

from inforce.calendar import GRAINS, Span, finest, parse_day, parse_span
from inforce.decimals import parse_number
from inforce.diagnostics import Code, Diagnostic, InforceError, UsageError, suggestion
from inforce.formula.units import Unit, parse_unit
from inforce.rulebook.source import Scalar


class Faults(list[Diagnostic]):
    def add(self, code: Code, message: str, at: Scalar, hint: str) -> None:
        self.append(Diagnostic(code, message, at.place, hint))

    def raise_any(self) -> None:
        if self:
            raise InforceError(*self)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InforceError as error:
            self.extend(error.diagnostics)

    def twice(self, name: Scalar, other: Scalar) -> None:
        related = (("also declared", other.place),)
        self.append(Diagnostic("duplicate", f"'{name}' is declared twice", name.place, "Rename one.", related=related))

    def known(self, name: Scalar, among: Collection[str], what: str, otherwise: str = "") -> bool:
        if name not in among:
            hint = suggestion(name, among, otherwise) or "Declare one first."
            self.add("unknown-name", f"'{name}' is not {what}", name, hint)
        return name in among

    def day(self, text: Scalar | None) -> date | None:
        if text is not None and not parse_day(text):
            self.add("schema", f"'{text}' is not a date", text, "Write a real day between 1900 and 2999.")
        return parse_day(text) if text else None

    def span(self, text: Scalar) -> Span | None:
        try:
            return parse_span(text)
        except UsageError as error:
            self.add("schema", error.diagnostics[0].message, text, error.diagnostics[0].hint)
            return None

    def number(self, text: Scalar | None) -> Fraction | None:
        if text is not None and parse_number(text) is None:
            self.add("schema", f"'{text}' is not a number", text, "Write digits with a point, such as 0.01.")
        return parse_number(text) if text else None

    def unit(self, text: Scalar, units: Mapping[str, Unit]) -> Unit | None:
        unit = parse_unit(text, units)
        if unit is None:
            hint = f"Combine {', '.join(units)} with * and /, or declare the unit in the manifest."
            if text.rpartition("/")[2].strip().lower() in ("day", "month"):
                hint = "Leave the time out of the unit: a variable's 'per' says that it is for each date or period."
            self.add("unit", f"'{text}' is not a unit", text, hint)
        return unit


def split_keys(names: Sequence[Scalar], faults: Faults) -> tuple[tuple[Scalar, ...], str | None]:
    """The dimensions in a list of keys, and its shortest time: [date, hour] and [hour] mean the same."""
    times = [name for name in names if name in GRAINS]
    if "period" in times and len(times) > 1:
        faults.add("dimension", "a period cannot be a key beside a shorter time", times[-1], "Keep one of them.")
    return tuple(name for name in names if name not in GRAINS), finest(map(str, times))
