"""Gives the tests, and the commands that they start, a cache of their own in place of the user's."""

import os
import zoneinfo
from pathlib import Path

from inforce.garbage_collection import collect_rarely

os.environ["INFORCE_CACHE_DIR"] = str(Path(__file__).parents[1] / ".pytest_cache" / "inforce")
os.environ.pop("INFORCE_NO_CACHE", None)
# As the command does when it has a process to itself.
collect_rarely()
# Expected times come from the tzdata package, as the engine's do, however old the system's copy is.
zoneinfo.reset_tzpath([])
