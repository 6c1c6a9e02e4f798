"""What a file system says of a file, by which a change to it is noticed."""

from __future__ import annotations

from pathlib import Path

# A file's size, modification time, change time and inode. Only the first two can be compared between machines.
Stamp = tuple[int, ...] | None


def file_stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino
