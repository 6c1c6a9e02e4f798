"""Reads the columns that a partitioned table keeps in its folders' names, and knows the marker files beside them."""

from __future__ import annotations

import re
from urllib.parse import unquote

_NULL = "__HIVE_DEFAULT_PARTITION__"
_MARKER = re.compile(r"_(SUCCESS|(common_)?metadata|(started|committed)_\w+)|.*\.crc|.*_\$folder\$")


def partition_values(name: str) -> dict[str, str | None]:
    """`meter/zone=ON/part-0.parquet` has ON for its zone."""
    pairs = (folder.split("=", 1) for folder in name.split("/")[:-1] if "=" in folder)
    return {unquote(heading): None if text == _NULL else unquote(text) for heading, text in pairs}


def is_marker(file_name: str) -> bool:
    """Whether it is one of the files with no rows that Spark, Hadoop and Dask write."""
    return bool(_MARKER.fullmatch(file_name))
