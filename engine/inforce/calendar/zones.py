"""The rules of time zones, taken from the tzdata package alone.

`ZoneInfo(name)` prefers the operating system's copy. That may be years old, and has names such as `localtime`, so the
same files could settle differently on two machines.
"""

from __future__ import annotations

from datetime import timedelta
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

# Markets mean a fixed offset by these. The database makes each a city, whose clocks changed long ago.
_STANDARD_TIMES = {"EST": "Etc/GMT+5", "MST": "Etc/GMT+7", "HST": "Etc/GMT+10"}


@cache
def zone_names() -> frozenset[str]:
    return frozenset(files("tzdata").joinpath("zones").read_text("utf-8").split())


@cache
def zone_rules(name: str) -> ZoneInfo:
    """For one of `zone_names`."""
    with files("tzdata").joinpath(f"zoneinfo/{_STANDARD_TIMES.get(name, name)}").open("rb") as file:
        return ZoneInfo.from_file(file, str(name))


def fixed_offset(name: str) -> timedelta | None:
    """How far ahead of UTC a zone is. None if its clocks have ever changed."""
    return zone_rules(name).utcoffset(None)
