"""A what-if scenario: the flags --with, --without, --assume, --set and --known-at, parsed and serialised."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs

from inforce.calendar import as_day
from inforce.diagnostics import misuse


def _names(names: Iterable[str] | str) -> tuple[str, ...]:
    return tuple(sorted({names} if isinstance(names, str) else set(map(str, names))))


def _amendment_dates(given: Mapping[str, date | str | None] | Iterable[str] | str) -> Mapping[str, date | None]:
    if not isinstance(given, Mapping):
        given = _unique_pairs(
            [(id, day if at else None) for id, at, day in (text.partition("@") for text in _names(given))]
        )
    return {str(id): None if day is None else as_day(day) for id, day in sorted(given.items())}


def _dates(given: Mapping[str, date | str]) -> Mapping[str, date]:
    return {str(name): as_day(day) for name, day in sorted(given.items())}


def _values(given: Mapping[str, str | int | Decimal | Fraction]) -> Mapping[str, str]:
    return {
        str(name): format(value, "f") if isinstance(value, Decimal) else str(value).strip()
        for name, value in sorted(given.items())
    }


def _day(day: date | str | None) -> date | None:
    return None if day is None else as_day(day)


@attrs.frozen(kw_only=True)
class Scenario:
    """The scenario flags as a value. The default is the rules as they stand."""

    with_: Mapping[str, date | None] = attrs.field(default=(), converter=_amendment_dates)
    without: tuple[str, ...] = attrs.field(default=(), converter=_names)
    assume: Mapping[str, date] = attrs.field(factory=dict, converter=_dates)
    set: Mapping[str, str] = attrs.field(factory=dict, converter=_values)
    known_at: date | None = attrs.field(default=None, converter=_day)


def scenario_from_flags(
    with_: Iterable[str], without: Iterable[str], assume: Iterable[str], set: Iterable[str], known_at: str | None
) -> Scenario:
    return Scenario(
        with_=with_,
        without=without,
        assume=pairs(assume, "--assume EVENT=DATE"),
        set=pairs(set, "--set PARAMETER=VALUE"),
        known_at=known_at,
    )


def scenario_flags(scenario: Scenario) -> list[str]:
    return [
        *(f"--with {id}" + (f"@{day}" if day else "") for id, day in scenario.with_.items()),
        *(f"--without {id}" for id in scenario.without),
        *(f"--assume {event}={day}" for event, day in scenario.assume.items()),
        *(f"--set {name}={value}" for name, value in scenario.set.items()),
        *([f"--known-at {scenario.known_at}"] if scenario.known_at else []),
    ]


def scenario_as_json(scenario: Scenario) -> dict[str, Any]:
    return {
        "with": {id: day and str(day) for id, day in scenario.with_.items()},
        "without": list(scenario.without),
        "assume": {event: str(day) for event, day in scenario.assume.items()},
        "set": dict(scenario.set),
        "known_at": scenario.known_at and str(scenario.known_at),
    }


def scenario_from_json(fields: Mapping[str, Any]) -> Scenario:
    return Scenario(with_=fields["with"], **{name: fields[name] for name in ("without", "assume", "set", "known_at")})


def pairs(flags: Iterable[str], usage: str) -> dict[str, str]:
    found = []
    for flag in flags:
        name, equals, value = flag.partition("=")
        if not equals:
            raise misuse(f"'{flag}' has no =", f"Write {usage}.")
        found.append((name.strip(), value))
    return _unique_pairs(found)


def _unique_pairs(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if found.setdefault(name, value) != value:
            raise misuse(f"{name} is given twice, in different ways", "Keep one.")
    return found
