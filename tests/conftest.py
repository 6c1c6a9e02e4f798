"""Gives the tests, and the commands that they start, a cache of their own in place of the user's."""

import os
from pathlib import Path

os.environ["INFORCE_CACHE_DIR"] = str(Path(__file__).parents[1] / ".pytest_cache" / "inforce")
os.environ.pop("INFORCE_NO_CACHE", None)
