"""The four lengths of time, or grains, that nest in one another: interval, hour, date and period."""

from __future__ import annotations

from collections.abc import Iterable

GRAINS = ("interval", "hour", "date", "period")


def time_columns(grain: str | None) -> tuple[str, ...]:
    """The columns that hold a time of this grain in a file."""
    if grain in (None, "period"):
        return (grain,) if grain else ()
    return ("date", "hour", "interval")[: 3 - GRAINS.index(grain)]


def is_finer(grain: str | None, other: str | None) -> bool:
    """Any other name is a span's, which counts as longer than a period. None is no time at all."""
    return _rank(grain) < _rank(other)


def _rank(grain: str | None) -> int:
    return GRAINS.index(grain) if grain in GRAINS else len(GRAINS) + (grain is None)


def finest(grains: Iterable[str | None]) -> str | None:
    return min(filter(None, grains), key=_rank, default=None)


def within_period(grain: str | None) -> bool:
    return is_finer(grain, "period")
