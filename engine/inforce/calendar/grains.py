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
    order = (*GRAINS, None)
    return order.index(grain) < order.index(other)


def finest(grains: Iterable[str | None]) -> str | None:
    return min(filter(None, grains), key=GRAINS.index, default=None)


def within_period(grain: str | None) -> bool:
    return is_finer(grain, "period")
